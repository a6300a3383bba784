// `cmpb $0, guard` is the acquire load.
int make();
int get() {
  static int once = make();
  return once;
}
