/* fyke behind the interface of Hyperscan 5.4. Include this header; it brings the others. */
#ifndef HS_H_
#define HS_H_

/* The version of the interface. hs_version() also gives that of fyke. */
#define HS_MAJOR 5
#define HS_MINOR 4
#define HS_PATCH 0

#include "hs_compile.h"
#include "hs_runtime.h"

#endif
