#include "kernel.h"

#ifdef HAVE_WIDE_KERNELS
#define WIDTH 8
#define TARGET __attribute__((target("avx2,fma,avx512f,avx512dq")))
#define KERNEL_NAME kernel_avx512
#include "kernel-body.h"
#endif
