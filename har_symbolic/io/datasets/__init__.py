"""Labelled data: the published datasets, and the user's own files."""

from har_symbolic.io.datasets.dataset import Dataset
from har_symbolic.io.datasets.read import dataset_name, read_dataset, read_member

__all__ = ["Dataset", "dataset_name", "read_dataset", "read_member"]
