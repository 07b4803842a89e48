#pragma once

extern const char poise_release[], poise_commit[];
