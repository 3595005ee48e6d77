/*
 * entrywise.c
 *	  Tests entries one by one, for a key that is no window on their boxes.
 *
 * A conversion is bounded only for decidable entries.  Any other may be of
 * another SRID than its page, or have a hole or an arc that the conversion
 * takes out of its box.  It is a candidate wherever it is.
 */
#include "key/entrywise.h"

#include "call/reach.h"
#include "sphere/conversion.h"

#define UNCONVERTIBLE (RQ_BOXED & ~RQ_DECIDABLE)

/* PostGIS rounds the box of a converted value outward to floats. */
#define FLOAT_SLACK (2 * FLT_EPSILON)

int
rq_entrywise_begin(RqEntrywise *key, const RqIndex *index, RqCall *call)
{
	const RqOperand query = rq_call_query(call)->operand;
	int column = call->terms.radius_column - 1;

	*key = (RqEntrywise){call, .is_open = true, .srid = query.srid};
	if (column >= 0)
	{
		key->radius_type = rq_scalar_type_of(index->rel->rd_opcintype[column]);
		key->radius_place = rq_rank_place(index, column);
		rq_call_set_radius(call, 0);
	}

	/* An empty value is within an infinite radius of any other. */
	int empty = column >= 0 || !rq_is_usable_radius(call->question.radius)
					? RQ_EMPTY
					: 0;

	if (query.classes == RQ_EMPTY && !empty)
		return RQ_UNBOUNDED;
	if (!(query.classes & RQ_BOXED) || !rq_call_has_terms(call))
		return RQ_NOT_NULL;
	if (call->question.predicate != NULL)
	{
		RqBox reach = rq_reach_of_query(call, 0);

		key->reach = rq_box_rect(&reach);
	}
	key->is_open = rq_rect_magnitude(&key->reach) >= FLT_MAX / 2;
	key->knows_mercator =
		call->terms.to_srid != 0 && rq_knows_mercator(call->body.type);
	return RQ_BOXED | RQ_UNBOUNDED | empty;
}

static inline RqProjection
projection_of(const RqEntrywise *key, int32 srid)
{
	int32 to = key->call->terms.to_srid;

	return srid == to || key->knows_mercator ? rq_projection_between(srid, to)
											 : RQ_UNKNOWN_PROJECTION;
}

/* The cast gives a geometry without an SRID that of WGS 84. */
static inline bool
bound_cast(const RqEntrywise *key, int classes, int32 srid, RqRect *rect)
{
	return !(classes & UNCONVERTIBLE) &&
		   (srid != 0 ? srid : RQ_SRID_DEGREES) == key->srid &&
		   rq_bound_cast(rect, (classes & RQ_LINEAR) != 0,
						 key->call->question.trusts_boxes);
}

/* Returns the window, in the entries' own coordinates, that they must meet. */
static RqRect
window_of(const RqEntrywise *key, const RqNode *node, RqRect reach)
{
	if (key->call->question.on_sphere)
		return reach;
	reach = rq_rect_grow(reach, FLOAT_SLACK * rq_rect_magnitude(&reach));
	return key->call->terms.to_srid != 0
			   ? rq_unproject_window(projection_of(key, node->trailer->srid),
									 reach)
			   : reach;
}

/*
 * The same for the greatest radius of a rank.  For a negative one PostGIS
 * raises an error, which it gets to do for the rows that meet the query.
 */
static RqRect
window_of_rank(const RqEntrywise *key, const RqNode *node, uint64 rank)
{
	double radius = rq_number_of_rank(key->radius_type, rank);
	RqBox reach = radius < FLT_MAX
					  ? rq_reach_of_points(&key->call->question, &key->reach,
										   Max(radius, 0))
					  : RQ_EVERYWHERE;

	return window_of(key, node, rq_box_rect(&reach));
}

static inline bool
meets_on_sphere(const RqRect *a, const RqRect *b)
{
	return a->ymin <= b->ymax && b->ymin <= a->ymax &&
		   2 * fabs(rq_wrap((a->xmin + a->xmax - b->xmin - b->xmax) / 2)) <=
			   a->xmax - a->xmin + b->xmax - b->xmin + RQ_FLOAT_DEGREES;
}

/* Any x is reached by one that is further from 0 than the half width. */
static pg_attribute_always_inline bool
may_meet(const RqEntrywise *key, const RqNode *node, int i,
		 const RqRect *window, double half_width)
{
	const RqQuestion *question = &key->call->question;
	const RqKeyTerms *terms = &key->call->terms;
	int classes = rq_node_classes(node, i);
	RqBox box = rq_node_box(node, i);

	if (!rq_terms_convert(terms))
		box = rq_reach_of_entry(question, classes, &box);

	RqRect rect = rq_box_rect(&box);

	if (terms->is_cast && !bound_cast(key, classes, node->trailer->srid, &rect))
		return true;
	if (question->on_sphere)
		return meets_on_sphere(&rect, window);
	if (terms->to_srid != 0 && (classes & UNCONVERTIBLE))
		return true;
	if (Max(-rect.xmin, rect.xmax) > half_width)
		return rect.ymin <= window->ymax && window->ymin <= rect.ymax;
	return rq_rect_meets(&rect, window);
}

static inline uint64
greatest_rank(const RqEntrywise *key, const RqNode *node, int i)
{
	return rq_values_range(rq_node_values(node, i), key->radius_place).high;
}

/* With a radius for each row, the node's greatest goes first. */
int
rq_entrywise_select(const RqEntrywise *key, const RqNode *node,
					uint16 *selected, int count)
{
	if (key->is_open)
		return count;

	double half_width =
		rq_projection_half_width(projection_of(key, node->trailer->srid));
	uint64 rank = 0;
	int kept = 0;

	for (int n = 0; n < count && key->radius_type != NULL; n++)
		rank = Max(rank, greatest_rank(key, node, selected[n]));

	RqRect window = key->radius_type != NULL ? window_of_rank(key, node, rank)
											 : window_of(key, node, key->reach);

	for (int n = 0; n < count; n++)
	{
		int i = selected[kept] = selected[n];

		if (!may_meet(key, node, i, &window, half_width))
			continue;

		RqRect own =
			key->radius_type != NULL
				? window_of_rank(key, node, greatest_rank(key, node, i))
				: window;

		kept += key->radius_type == NULL ||
				may_meet(key, node, i, &own, half_width);
	}
	return kept;
}

/*
 * A cast that wraps a longitude raises a notice, so PostGIS is left to make it.
 * Only a point's cast has the very box that an index of geography would have.
 */
bool
rq_entrywise_convert(const RqEntrywise *key, RqOperand *operand)
{
	const RqKeyTerms *terms = &key->call->terms;
	RqRect *rect = &operand->extent;

	if (key->is_open || (operand->classes & UNCONVERTIBLE))
		return false;
	if (!terms->is_cast && operand->srid == terms->to_srid)
		return true;
	operand->store = NULL;
	operand->is_group |= !terms->is_cast || operand->classes != RQ_POINT;
	if (terms->is_cast
			? !bound_cast(key, operand->classes, operand->srid, rect) ||
				  !rq_rect_covers(&RQ_WORLD, rect) ||
				  (operand->classes != RQ_POINT && !rq_holds_only_compact(rect))
			: !rq_project_rect(projection_of(key, operand->srid), rect))
		return false;
	operand->srid = terms->is_cast ? key->srid : terms->to_srid;
	return true;
}

/*
 * Rounding can collapse a projected edge to a point.  GEOS's versions differ on
 * those, unless they are asked whether one meets a rectangle.
 */
static inline bool
may_be_misjudged(RqCall *call, const RqOperand *operand)
{
	return call->terms.to_srid != 0 && operand->is_group &&
		   operand->classes != RQ_POINT &&
		   !(call->question.relation == RQ_INTERSECTS &&
			 rq_call_query(call)->is_rectangle);
}

RqVerdict
rq_entrywise_judge(const RqEntrywise *key, const RqEntry *entry,
				   RqOperand operand)
{
	RqCall *call = key->call;

	/* A downlink comes without its values. */
	if (key->is_open || (key->radius_type != NULL && operand.is_group))
		return RQ_UNDECIDED;
	if (key->radius_type != NULL)
	{
		RqRange ranks = rq_values_range(entry->values, key->radius_place);
		double radius = rq_number_of_rank(key->radius_type, ranks.high);

		if (ranks.low != ranks.high || !(radius > 0 && radius < FLT_MAX))
			return RQ_UNDECIDED;
		rq_call_set_radius(call, call->terms.is_below ? nextafter(radius, 0)
													  : radius);
	}
	if (rq_terms_convert(&call->terms) && !rq_entrywise_convert(key, &operand))
		return RQ_UNDECIDED;

	const RqValue *query = rq_call_query(call);

	if (call->terms.strategy == RQ_OVERLAPS)
	{
		RqRect box = rq_box_rect(&query->geometry.box);

		return rq_rect_covers(&box, &operand.extent) ? RQ_HIT : RQ_UNDECIDED;
	}

	RqVerdict verdict =
		rq_judge_shapes(&call->question, &operand, &query->operand, NULL);

	return verdict != RQ_UNDECIDED && may_be_misjudged(call, &operand)
			   ? RQ_UNDECIDED
			   : verdict;
}

void
rq_entrywise_prioritize(const RqEntrywise *key, const RqSphereOrder *order,
						const RqNode *node, const uint16 *selected, int count,
						double *priorities)
{
	for (int i = 0; i < node->trailer->count; i++)
		priorities[i] = RQ_PRIORITY_NONE;
	for (int n = 0; n < count; n++)
	{
		int classes = rq_node_classes(node, selected[n]);
		RqBox box = rq_node_box(node, selected[n]);
		RqRect rect = rq_box_rect(&box);

		priorities[selected[n]] = rq_entry_priority(
			order, classes,
			order->radius > 0 &&
					bound_cast(key, classes, node->trailer->srid, &rect)
				? rq_rect_priority(order, &rect)
				: RQ_PRIORITY_UNKNOWN);
	}
}
