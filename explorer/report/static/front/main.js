// Start the views of a front, and draw its plots again whenever their size changes.

const plots = [startOverview(), startScatter(), startParallel()];
const drawPlots = () => plots.forEach((draw) => draw());
startFilters();
startTable();
startDesign();

drawPlots();
pick(state.picked);
byId("with-baseline").onchange = drawPlots;
for (const event of ["beforeprint", "afterprint"]) addEventListener(event, drawPlots);
const resizing = new ResizeObserver(drawPlots);
for (const id of ["overview", "scatter"]) resizing.observe(byId(id));
