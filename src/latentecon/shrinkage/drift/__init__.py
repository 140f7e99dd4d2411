"""Effects that drift over the occasions, after Chetty, Friedman and Rockoff (2014).

A cell is a unit on one occasion. Its mean measurement is common_t + theta_it + shock_it + noise_it, and
theta_it = w_i' a + lasting_i + fading_it, where the fading part is a stationary AR(1). So

    Cov(theta_it, theta_is) = lasting + fading * persistence^|t - s|.

`cells.py` reads the cells from the table, `kalman.py` has the recursions, `fit.py` estimates the parameters,
and `effects.py` gives the best linear predictions of theta.
"""
