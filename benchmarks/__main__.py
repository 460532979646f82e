"""``python -m benchmarks`` runs the speed benchmarks. The longer studies are modules of their own."""

from benchmarks.speed import main

main()
