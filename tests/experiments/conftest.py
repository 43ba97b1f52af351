from workflow.runs import finished, installed  # noqa: F401 (fixtures)
