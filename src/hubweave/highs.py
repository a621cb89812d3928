"""HiGHS, silent and on one thread."""

import highspy


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def run_highs(highs: highspy.Highs) -> None:
    """HiGHS keeps the thread count of its first solve, which may have been the caller's, and refuses any other."""
    if highs.run() == highspy.HighsStatus.kError:
        highs.setOptionValue("threads", 0)
        highs.run()
