# The cache lines of 8 elements that a loop reads from a[3i] and from b[i], for i < n.
[n] -> {
  A[line] : exists i : 0 <= i < n and line = floor(3i/8);
  B[line] : exists i : 0 <= i < n and line = floor(i/8)
}
