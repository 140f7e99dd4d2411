"""Linear algebra for the outcome's mean and covariance, exact or by products with sparse matrices."""
