//! Global subsequence recognition.
