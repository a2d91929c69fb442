"""HiGHS at its defaults on an exported model: `python -m benchmarks.highs_alone MODEL.mps`."""

import json
import sys

import highspy

if __name__ == "__main__":
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(sys.argv[1])
    highs.run()
    print("\nRESULT", json.dumps({"optimum": highs.getObjectiveValue()}))
