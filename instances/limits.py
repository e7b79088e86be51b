"""Every limit on input. Each is far above real use, and is checked before the work that it guards."""

FILE_BYTES = 200_000_000  # of a text file, or of a workbook once unpacked
ROWS = 2_000_000  # in one table
COLUMNS = 2_000
CELLS = 50_000_000  # in one table, blank ones included
POSITIONS = 1_000_000  # once common assemblies are expanded
DEPTH = 100  # levels below a WRA
UNITS_ON_ORDER = 100_000  # mean demands at one position during its longest resupply
STOCK_LEVELS = 40_000_000  # in tables that list them all, as those for limits and the direct model do
JOBS_PER_WRA = 2_000
UNITS = 1_000_000_000  # in any count of units
PLANNED_UNITS = 9 * 10**15  # in a plan, which may hold many sets of that many units: floats are still exact
BATCH = 100_000  # demands in one order or repair batch
DAYS = 1_000_000  # in any time
RATE = 1_000_000  # inductions per day
VARIATION = 3  # in any coefficient of variation
MONEY = 10**13  # in any price or cost: cents are still exact
