// NEST's headers include libltdl's, and use only this type of it.
#pragma once
typedef struct lt__handle* lt_dlhandle;
