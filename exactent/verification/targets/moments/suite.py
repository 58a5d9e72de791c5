"""The laws and sample sizes on which code for the moments is run, as "LAW N"."""

GROUPS = [
    ("easy", "small laws", ["uniform:2 3", "uniform:4 10", "1,2,3 10", "9,1 20", "1,2,3,4 25"]),
    ("easy", "the paper's laws", ["uniform:6 50", "two:6:1/12 50", "half:6:1/12 50", "linear:6 50", "linear:6 100"]),
    ("medium", "the paper's laws", ["uniform:24 100", "two:24:1/48 100", "half:24:1/48 100", "linear:24 100"]),
    ("medium", "zero probabilities", ["1,0,2,0,3 30", "0,0,0,1,1,5 100", "0,1,0 10"]),
    ("medium", "n below k", ["1,2,3 1", "uniform:720 5", "half:120:1/240 30", "linear:120 100"]),
    ("medium", "uneven laws", ["499,499,2 300", "zipf:20:1 200", "geometric:10:1/2 100"]),
    ("medium", "powers underflow", ["uniform:6 401", "linear:6 572", "uniform:720 111", "linear:720 123"]),
    ("medium", "binomials overflow", ["uniform:6 1100", "linear:6 1100"]),
    ("hard", "large n", ["linear:6 6000", "linear:24 24000", "linear:720 720000"]),
    ("hard", "uniform laws cancel", ["uniform:2 10000", "uniform:6 1e6", "uniform:720 720000"]),
    ("hard", "nearly uniform laws", ["two:6:1e-6 10000", "half:24:1e-6 1e12"]),
    ("hard", "tiny probabilities", ["1e6,1,1 1e5", "1e12,1,1 1000", "1e20,1e20,1 100", "1e300,1 100"]),
    ("hard", "huge n", ["linear:6 1e12", "uniform:6 1e12", "linear:720 1e12", "linear:6 1e18", "uniform:720 1e18"]),
]
