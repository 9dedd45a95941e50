"""Mistakes in a study or a command. They exit with 2, and nothing has changed."""

__all__ = ["StudyError"]


class StudyError(Exception):
    """The message names the line, the cause and the cure."""


class ListUnavailableError(StudyError):
    """A database did not give the study's assets or contracts. Another try may succeed."""
