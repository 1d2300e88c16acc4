import os

# Two test processes on two cores leave none for threaded linear algebra.
os.environ.setdefault("OMP_NUM_THREADS", "1")
