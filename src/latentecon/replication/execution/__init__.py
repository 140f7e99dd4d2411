"""How a job's script is run: watched by a supervisor, and forked from a warm process where that is safe.

This is read by every job before it starts, so it imports only Python's own light modules.
"""

# The last lines of a job's log. After FAILED comes the error.
FINISHED, FAILED, INTERRUPTED = "Finished.", "The job failed:", "Interrupted."
