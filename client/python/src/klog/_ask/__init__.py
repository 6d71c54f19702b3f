"""`klog.ask`: runs the command `klog ask` on frames, and gives its answer as frames."""
