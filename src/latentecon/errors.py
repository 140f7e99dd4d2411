"""The errors and warnings that the library raises on purpose."""


class LatentEconError(Exception):
    """An error whose message names the cause and the cure. Commands show it without a traceback."""


class InputError(LatentEconError, ValueError):
    """The data, a file or an option cannot be used as given."""


class EstimationError(LatentEconError, RuntimeError):
    """The input is valid, but the estimator found no answer."""


class DownloadError(LatentEconError):
    """A data set could not be fetched, or is not what was expected."""


class LatentEconWarning(UserWarning):
    """Base of every warning below."""


class DataWarning(LatentEconWarning):
    """Part of the input was dropped, filled or repaired."""


class IdentificationWarning(LatentEconWarning):
    """The data cannot tell some parameters apart."""


class ConvergenceWarning(LatentEconWarning):
    """An iteration stopped before it reached its tolerance."""


class StabilityWarning(LatentEconWarning):
    """A small change in the data would change the estimate a great deal."""


class AssumptionWarning(LatentEconWarning):
    """The data contradict an assumption of the model."""
