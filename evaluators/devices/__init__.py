"""What lessens the thrust that the propellers must give: sails, and air under the hull."""
