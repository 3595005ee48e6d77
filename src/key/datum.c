/*
 * datum.c
 *	  Fetches and keeps PostGIS's datums, of whichever type.
 */
#include "key/datum.h"

#include "access/detoast.h"
#include "utils/memutils.h"

#include "base/host.h"

/* The longest header has the SRID and flags, more flags, and a 4D box. */
#define HEADER_BYTES (4 + 8 + 8 * sizeof(float))

struct varlena *
rq_datum_header(Datum value)
{
	return PG_DETOAST_DATUM_SLICE(value, 0, HEADER_BYTES);
}

bool
rq_kept_value_set(RqKeptValue *kept, Datum value, MemoryContext lasting)
{
	struct varlena *bytes = (struct varlena *) DatumGetPointer(value);

	/* The same pointer into memory may lead to another value next time. */
	if (VARATT_IS_EXTERNAL(bytes) && !VARATT_IS_EXTERNAL_ONDISK(bytes))
		bytes = detoast_external_attr(bytes);

	if (rq_kept_value_is(kept, bytes))
		return false;

	Size size = VARSIZE_ANY(bytes);

	if (size > kept->room)
	{
		char *larger = MemoryContextAlloc(lasting, size);

		rq_free(kept->bytes);
		kept->bytes = larger;
		kept->room = size;
	}
	memcpy(kept->bytes, bytes, size);
	kept->size = size;
	if (kept->detoasted != NULL)
		MemoryContextReset(kept->detoasted);
	return true;
}

Datum
rq_kept_value_get(RqKeptValue *kept, MemoryContext lasting)
{
	Datum value = PointerGetDatum(kept->bytes);

	if (rq_datum_is_toasted(value))
	{
		/* Fetching leaves small allocations, which go with this context. */
		if (kept->detoasted == NULL)
			kept->detoasted = AllocSetContextCreate(lasting, "rqtree value",
													ALLOCSET_SMALL_SIZES);

		MemoryContext caller = MemoryContextSwitchTo(kept->detoasted);

		value = PointerGetDatum(PG_DETOAST_DATUM(value));
		MemoryContextSwitchTo(caller);
	}
	return value;
}
