/*
 * row.c
 *	  A row of either side, as the join keeps it in memory and in files.
 */
#include "executor/join/row.h"

#include "access/detoast.h"
#include "miscadmin.h"
#include "utils/datum.h"

/*
 * The header is followed by a word for each column, which is its value or where
 * that starts, and then by a flag for each that is NULL.
 */
static inline Datum *
words_of(const RqJoinRow *row)
{
	return (Datum *) (row + 1);
}

static inline bool *
nulls_of(const RqJoinRow *row, const RqRowFormat *format)
{
	return (bool *) (words_of(row) + format->ncolumns);
}

static inline void
make_room(RqRowBuffer *buffer, Size size)
{
	if (size <= buffer->room)
		return;
	if (size > PG_UINT32_MAX)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("row is too large for a spatial join"),
						errhint("Turn rqtree.enable_join off.")));
	buffer->room = size + size / 4;
	buffer->row = buffer->row != NULL
					  ? repalloc_huge(buffer->row, buffer->room)
					  : MemoryContextAllocHuge(buffer->context, buffer->room);
}

/* Appends a value that is passed by reference, and returns where it starts. */
static inline uint32
append(RqRowBuffer *buffer, Datum value, int length)
{
	struct varlena *bytes = (struct varlena *) DatumGetPointer(value);

	/* A pointer into memory would not last. */
	if (length == -1 && VARATT_IS_EXTERNAL(bytes) &&
		!VARATT_IS_EXTERNAL_ONDISK(bytes))
		bytes = detoast_external_attr(bytes);

	Size size =
		length == -1 ? VARSIZE_ANY(bytes) : datumGetSize(value, false, length);
	uint32 start = buffer->row->size;

	make_room(buffer, start + MAXALIGN(size));

	char *to = (char *) buffer->row + start;

	/* Padding that goes to a file must be defined. */
	memset(to + MAXALIGN(size) - MAXIMUM_ALIGNOF, 0, MAXIMUM_ALIGNOF);
	memcpy(to, bytes, size);
	buffer->row->size += MAXALIGN(size);
	return start;
}

RqJoinRow *
rq_join_row_form(RqRowBuffer *buffer, const RqRowFormat *format,
				 const RqJoinRow *header, TupleTableSlot *slot, Datum key)
{
	int count = format->ncolumns;
	Size size =
		MAXALIGN(sizeof(RqJoinRow) + count * (sizeof(Datum) + sizeof(bool)));

	make_room(buffer, size);
	*buffer->row = *header;
	buffer->row->size = (uint32) size;

	uint32 key_at = key != 0 ? append(buffer, key, -1) : 0;

	buffer->row->key_at = key_at;
	if (count == 0)
		return buffer->row;
	memset((char *) buffer->row + size - MAXIMUM_ALIGNOF, 0, MAXIMUM_ALIGNOF);
	slot_getsomeattrs(slot, format->columns[count - 1] + 1);
	for (int i = 0; i < count; i++)
	{
		int column = format->columns[i];
		Form_pg_attribute type =
			TupleDescAttr(slot->tts_tupleDescriptor, column);
		Datum word = slot->tts_values[column];

		if (slot->tts_isnull[column])
			word = 0;
		else if (column == format->key_column && key != 0)
			word = key_at;
		else if (!type->attbyval)
			word = append(buffer, word, type->attlen);
		words_of(buffer->row)[i] = word;
		nulls_of(buffer->row, format)[i] = slot->tts_isnull[column];
	}
	return buffer->row;
}

TupleTableSlot *
rq_join_row_slot(const RqRowFormat *format, const RqJoinRow *row)
{
	TupleTableSlot *slot = format->slot;

	for (int i = 0; i < format->ncolumns; i++)
	{
		int column = format->columns[i];
		Datum word = words_of(row)[i];

		slot->tts_isnull[column] = nulls_of(row, format)[i];
		slot->tts_values[column] =
			TupleDescAttr(slot->tts_tupleDescriptor, column)->attbyval
				? word
				: PointerGetDatum((const char *) row + word);
	}
	return slot;
}

void
rq_join_row_write(BufFile **file, const RqJoinRow *row)
{
	if (*file == NULL)
		*file = BufFileCreateTemp(false);
	BufFileWrite(*file, unconstify(RqJoinRow *, row), row->size);
}

void
rq_join_rows_rewind(BufFile *file)
{
	if (file != NULL && BufFileSeek(file, 0, 0, SEEK_SET) != 0)
		ereport(ERROR,
				(errcode_for_file_access(),
				 errmsg("could not rewind a spatial join's temporary file")));
}

RqJoinRow *
rq_join_rows_next(BufFile *file, RqRowBuffer *buffer)
{
	uint32 size;
	size_t got = file != NULL ? BufFileRead(file, &size, sizeof(size)) : 0;

	CHECK_FOR_INTERRUPTS();
	if (got == 0)
		return NULL;
	if (got == sizeof(size) && size >= sizeof(RqJoinRow))
	{
		make_room(buffer, size);
		buffer->row->size = size;
		if (got + BufFileRead(file, (char *) buffer->row + got, size - got) ==
			size)
			return buffer->row;
	}
	ereport(ERROR,
			(errcode_for_file_access(),
			 errmsg("could not read from a spatial join's temporary file")));
}

void
rq_join_rows_close(BufFile **file)
{
	if (*file != NULL)
		BufFileClose(*file);
	*file = NULL;
}
