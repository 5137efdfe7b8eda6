//! Turns stored shots into estimates.
