// Wine 8 lacks bcryptprimitives.dll, whose one function every recent library in Rust imports. Some
// of the tests' dependencies are such libraries.

#include <windows.h>

extern "C" BOOLEAN WINAPI SystemFunction036(void* bytes, ULONG count);  // RtlGenRandom

extern "C" __declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE* bytes, SIZE_T count) {
  return SystemFunction036(bytes, static_cast<ULONG>(count));
}
