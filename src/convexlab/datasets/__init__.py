"""The public LIBSVM data sets on which the experiments run.

catalogue.py    where each set lies, and how a copy is verified
fetch.py        getting a set: from the cache, a mirror, the server, or else a stand-in
stand_ins.py    close relatives of the sets from installed packages, for runs without a network
"""
