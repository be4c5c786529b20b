#pragma once

#pragma GCC optimize("Ofast")
