interface Wiki {
  allShadowTitles(): string[];
}
