/*
 * kernel_template.h
 *	  The kernels, written once for every instruction set.
 *
 * kernel.c defines these before each inclusion:
 *	NAME(x)			x with the instruction set's prefix
 *	TARGET			the attribute that enables it
 *	FLOATS			float lanes in a vector, a divisor of RQ_GROUP
 *	BETWEEN(p,l,h)	a mask of the lanes at p that lie from l to h
 *	BITS(mask)		one bit for each lane of a mask
 *	DOUBLES			double lanes in a vector
 *	WIDE			the type of that vector
 *	WIDEN(p)		loads floats as doubles
 *	SPREAD(x)		x in each lane
 *	GREATER(a,b)	the greater in each lane
 */

TARGET static int
NAME(filter)(const RqColumns *boxes, const RqFilter *filter, uint16_t *passed)
{
	const RqColumns in = *boxes;
	const RqBox low = filter->low;
	const RqBox high = filter->high;
	int found = 0;

	/*
	 * A branch for each vector would be hard to predict, so 64 boxes share one.
	 */
	for (int first = 0; first < in.count; first += 64)
	{
		int count = RQ_MIN(in.count - first, 64);
		uint64_t bits = 0;

		for (int i = first; i < first + count; i += FLOATS)
			bits |= (uint64_t) BITS(BETWEEN(in.xmin + i, low.xmin, high.xmin) &
									BETWEEN(in.xmax + i, low.xmax, high.xmax) &
									BETWEEN(in.ymin + i, low.ymin, high.ymin) &
									BETWEEN(in.ymax + i, low.ymax, high.ymax))
					<< (i - first);
		for (bits &= UINT64_MAX >> (64 - count); bits != 0; bits &= bits - 1)
			passed[found++] = (uint16_t) (first + __builtin_ctzll(bits));
	}
	return found;
}

TARGET static void
NAME(distances)(const RqColumns *boxes, const RqOrigin *origin,
				double *distances)
{
	const RqColumns in = *boxes;
	const RqOrigin from = *origin;
	const WIDE zero = SPREAD(0.0);

	for (int i = 0; i < in.count; i += DOUBLES)
	{
		WIDE xmin = WIDEN(in.xmin + i);
		WIDE xmax = WIDEN(in.xmax + i);
		WIDE ymin = WIDEN(in.ymin + i);
		WIDE ymax = WIDEN(in.ymax + i);
		WIDE size = GREATER(GREATER(-xmin, xmax), GREATER(-ymin, ymax));

		/* A void box's size is minus infinity, and must not give a NaN. */
		WIDE slack = GREATER(size, zero) * from.slack;
		WIDE dx = GREATER(xmin - from.rect.xmax, from.rect.xmin - xmax) - slack;
		WIDE dy = GREATER(ymin - from.rect.ymax, from.rect.ymin - ymax) - slack;

		dx = GREATER(dx, zero);
		dy = GREATER(dy, zero);
		dx = dx * dx + dy * dy;
		memcpy(distances + i, &dx, sizeof(dx));
	}
}

#undef NAME
#undef TARGET
#undef FLOATS
#undef BETWEEN
#undef BITS
#undef DOUBLES
#undef WIDE
#undef WIDEN
#undef SPREAD
#undef GREATER
