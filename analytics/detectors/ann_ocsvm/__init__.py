"""The neural model and one-class SVM of Verma et al."""
