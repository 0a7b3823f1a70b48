"""The table of docs/speed.md: python -m benchmarks"""

from benchmarks import engine, site
from benchmarks.measure import Yardstick, parser

if __name__ == "__main__":
    file = parser(__doc__).parse_args().file
    yardstick = Yardstick(file)
    engine.measure(file, yardstick)
    site.measure(file, yardstick)
