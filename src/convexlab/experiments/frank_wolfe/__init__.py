"""Our experiments on Frank-Wolfe with local regression; the paper prints none."""
