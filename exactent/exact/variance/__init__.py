"""The mean and the variance at any n."""
