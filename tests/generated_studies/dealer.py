"""Seeded choices that leave no option out."""

import random


class Dealer:
    """Deals the answers to each named question from a shuffled deck of its own.

    A question with three options has had all three once it was asked three times, which dice would not promise.
    A new question leaves the answers to all others as they were.
    """

    def __init__(self, seed):
        self._seed = seed
        self._generators = {}
        self._decks = {}

    def _generator(self, question):
        return self._generators.setdefault(question, random.Random(f"{self._seed} {question}"))

    def one_of(self, question, *options):
        """Return the next option. List one twice to have it twice as often."""
        deck = self._decks.setdefault((question, len(options)), [])
        if not deck:
            deck.extend(range(len(options)))
            self._generator(question).shuffle(deck)
        return options[deck.pop()]

    def one_in(self, times, question):
        """Return True once in so many times."""
        return self.one_of(question, True, *[False] * (times - 1))

    def some(self, table, **values):
        """Return about half of the values. Each is among them once in two times."""
        return {key: value for key, value in values.items() if self.one_in(2, f"{table}.{key}")}

    def between(self, question, low, high):
        """Return a number of three digits."""
        return float(f"{self._generator(question).uniform(low, high):.3g}")
