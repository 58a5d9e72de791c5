"""The skewness and the kurtosis at any n."""
