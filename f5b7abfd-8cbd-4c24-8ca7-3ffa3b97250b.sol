Optimal

