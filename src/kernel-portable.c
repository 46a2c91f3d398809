#define WIDTH 2
#define TARGET
#define KERNEL_NAME kernel_portable
#include "kernel-body.h"

kernel_level kernel_supported(const kernel_level most) {
#ifdef HAVE_WIDE_KERNELS
  if (most >= KERNEL_AVX2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const bool widest = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    return most >= KERNEL_AVX512 && widest ? KERNEL_AVX512 : KERNEL_AVX2;
  }
#else
  (void)most;
#endif
  return KERNEL_PORTABLE;
}

const kernel *kernel_choose(const kernel_level most) {
  switch (kernel_supported(most)) {
#ifdef HAVE_WIDE_KERNELS
  case KERNEL_AVX512:
    return kernel_avx512();
  case KERNEL_AVX2:
    return kernel_avx2();
#endif
  default:
    return kernel_portable();
  }
}
