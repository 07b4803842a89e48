/* Reading a user's file of synapses, spikes or values, in whichever format it is. */
#pragma once

#include "io/formats/rows.h"

/* Not collective. Fills in what the file holds, and gives its rows to `sink` unless that is NULL. */
bool data_read(DataFile *file, DataSink *sink, void *context, Warnings *warnings, Error *error);

/* Collective. Rank 0 reads, and every rank's `sink` gets all rows. Fails if they are no longer those that
 * `file` describes, though the sink may have had some by then. */
bool data_share(const Team *team, const DataFile *file, DataSink *sink, void *context, Error *error);
