"""The comparison of Section 4 of Iiduka's paper: ways to weight bagged SVMs, cross-validated.

The command ``convexlab ensemble`` runs it on a user's data, and the fixed point experiment on the
paper's. The files, in the order in which the data passes through them:

- folds.py         splits the data, and imputes and scales it on each training fold
- machines.py      bags the support vector machines, and returns their votes
- fold_votes.py    holds one fold's votes, and poses problem (13) on them
- scores.py        finds each method's weights on a fold, and scores them
- significance.py  tests each method's accuracy against the closed form's
- summary.py       runs all of that on one data set, and returns a row for each method
- styles.py        gives each method its colour and marker
"""
