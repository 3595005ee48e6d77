/*
 * orient.c
 *	  The sign of an orientation determinant, in integers.
 *
 * The determinant is a sum of six products of coordinates.  Each is the sum of
 * four products of half mantissas, which fit an integer whatever the exponents.
 */
#include "geom/orient.h"

#define HALF_BITS 27
#define HALF (INT64_C(1) << HALF_BITS)

/* digits * 2^exponent */
typedef struct Term
{
	int64_t digits;
	int exponent;
} Term;

/* By rising exponent.  Each is under 2^54, so any sum of them is under 2^59. */
typedef struct Sum
{
	Term terms[6 * 4];
	int count;
} Sum;

static void
split(double value, Term halves[2])
{
	int exponent;
	int64_t digits = (int64_t) (frexp(value, &exponent) * 0x1p53);

	halves[0] = (Term){digits % HALF, exponent - 53};
	halves[1] = (Term){digits / HALF, exponent - 53 + HALF_BITS};
}

static void
add_product(Sum *sum, double u, double v)
{
	Term us[2], vs[2];

	split(u, us);
	split(v, vs);
	for (int i = 0; i < 4; i++)
	{
		Term term = {us[i / 2].digits * vs[i % 2].digits,
					 us[i / 2].exponent + vs[i % 2].exponent};

		if (term.digits == 0)
			continue;

		int at = sum->count++;

		for (; at > 0 && sum->terms[at - 1].exponent > term.exponent; at--)
			sum->terms[at] = sum->terms[at - 1];
		sum->terms[at] = term;
	}
}

int
rq_orient_slowly(RqPoint a, RqPoint b, RqPoint p)
{
	const RqPoint corners[] = {a, b, p, a};
	Sum sum = {0};

	for (int i = 0; i < 3; i++)
	{
		add_product(&sum, corners[i].x, corners[i + 1].y);
		add_product(&sum, -corners[i].y, corners[i + 1].x);
	}

	/* The sum so far, in units of the last term, is "whole" and a fraction. */
	int64_t whole = 0;
	bool fraction = false;

	for (int i = 0; i < sum.count; i++)
	{
		int rise = sum.terms[i].exponent - sum.terms[RQ_MAX(i - 1, 0)].exponent;
		int shift = RQ_MIN(rise, 62);

		fraction |= (whole & ((INT64_C(1) << shift) - 1)) != 0;
		whole = (whole >> shift) + sum.terms[i].digits;
	}
	return whole < 0 ? -1 : whole > 0 || fraction;
}
