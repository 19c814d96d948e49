// Included by models of NEST, whose headers use nothing of it.
#pragma once
