// SPDX-License-Identifier: GPL-2.0-only
/*
 * Covering changed cells with windows
 *
 * The lines are cut into bands, and each band is split into windows wherever a
 * gap costs more than opening another window. Finding the best cut takes time
 * that grows with the square of the lines, so the search keeps only a few bands
 * open at a time. Shrinking each window to its content wins back more than that
 * loses. Rows and columns are both tried: text suits the one, bar graphs the other.
 */

#include <linux/bitmap.h>
#include <linux/limits.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "picture/windows.h"

#define SSD13XX_OPEN_BANDS	4

/* The bounding box is taken unseen when no cover could save 1 part in this many. */
#define SSD13XX_NEGLIGIBLE	64

/* Video leaves small holes among its changes. Below this side, only a slow bus can use them. */
#define SSD13XX_HOLE		5U

/**
 * struct ssd13xx_band - a band that may still grow
 * @changed: the union of its lines
 * @first: its first line
 * @rank: the band with the highest is dropped. It is the cost up to here, with
 *        the windows at half their price, since later lines may share them.
 */
struct ssd13xx_band {
	struct ssd13xx_marks changed;
	unsigned int first;
	unsigned int rank;
};

struct ssd13xx_span {
	u8 from, to;
};

static bool ssd13xx_marks_empty(const struct ssd13xx_marks *line)
{
	unsigned long any = 0;

	for (unsigned int i = 0; i < SSD13XX_MARK_WORDS; i++)
		any |= line->bits[i];

	return !any;
}

static void ssd13xx_marks_add(struct ssd13xx_marks *sum, const struct ssd13xx_marks *line)
{
	for (unsigned int i = 0; i < SSD13XX_MARK_WORDS; i++)
		sum->bits[i] |= line->bits[i];
}

/* List the runs of set bits, joining those that are at most @max_gap apart. */
static unsigned int ssd13xx_split(struct ssd13xx_span *spans, const struct ssd13xx_marks *line,
				  unsigned int max_gap)
{
	unsigned long carry = 0;
	unsigned int count = 0;

	for (unsigned int i = 0; i < SSD13XX_MARK_WORDS; i++) {
		unsigned long bits = line->bits[i];
		unsigned long edges = bits ^ (bits << 1 | carry);

		for (; edges; edges &= edges - 1, carry ^= 1) {
			unsigned int at = i * BITS_PER_LONG + __ffs(edges);

			if (carry)
				spans[count - 1].to = at;
			else if (!count || at - spans[count - 1].to > max_gap)
				spans[count++].from = at;
		}
	}

	return count;
}

/* Return the cost up to line @end if @band ends there. */
static unsigned int ssd13xx_rate_band(struct ssd13xx_band *band, const struct ssd13xx_bands *bands,
				      unsigned int end, const struct ssd13xx_prices *prices)
{
	unsigned int slice = (end - band->first) * prices->cell;
	struct ssd13xx_span spans[SSD13XX_MAX_SIDE / 2];
	unsigned int count = ssd13xx_split(spans, &band->changed, prices->window / slice);
	unsigned int cost = bands->cost[band->first];

	for (unsigned int i = 0; i < count; i++)
		cost += (spans[i].to - spans[i].from) * slice;

	band->rank = cost + count * prices->window / 2;

	return cost + count * prices->window;
}

/* Cut lines @from to @to into bands. A band's first line always holds a change. */
static void ssd13xx_cut(struct ssd13xx_bands *bands, unsigned int from, unsigned int to,
			const struct ssd13xx_prices *prices)
{
	struct ssd13xx_band open[SSD13XX_OPEN_BANDS];
	unsigned int count = 0, vacant = 0, end;

	bands->cost[from] = 0;

	for (unsigned int n = from; n < to; n = end) {
		const struct ssd13xx_marks *line = &bands->lines[n];

		/* Equal lines belong in the same band. */
		for (end = n + 1; end < to; end++)
			if (memcmp(line, &bands->lines[end], sizeof(*line)))
				break;

		if (ssd13xx_marks_empty(line)) {
			bands->cost[end] = bands->cost[n];
			bands->first[end] = n;
			continue;
		}

		if (count < SSD13XX_OPEN_BANDS)
			vacant = count++;
		open[vacant] = (struct ssd13xx_band){ .first = n };

		bands->cost[end] = UINT_MAX;
		vacant = 0;
		for (unsigned int i = 0; i < count; i++) {
			unsigned int cost;

			ssd13xx_marks_add(&open[i].changed, line);
			cost = ssd13xx_rate_band(&open[i], bands, end, prices);
			if (cost < bands->cost[end]) {
				bands->cost[end] = cost;
				bands->first[end] = open[i].first;
			}
			if (open[i].rank > open[vacant].rank)
				vacant = i;
		}
	}
}

static bool ssd13xx_span_changed(const struct ssd13xx_marks *line, struct ssd13xx_span span)
{
	return find_next_bit(line->bits, span.to, span.from) < span.to;
}

/* Shrink the window of @span in lines @first to @end until each side touches a change. */
static struct ssd13xx_window ssd13xx_shrink(const struct ssd13xx_bands *bands, unsigned int first,
					    unsigned int end, struct ssd13xx_span span)
{
	while (!ssd13xx_span_changed(&bands->lines[first], span))
		first++;
	while (!ssd13xx_span_changed(&bands->lines[end - 1], span))
		end--;

	if (bands->are_columns)
		return (struct ssd13xx_window){ first, span.from, end, span.to };

	return (struct ssd13xx_window){ span.from, first, span.to, end };
}

static unsigned int ssd13xx_window_cost(struct ssd13xx_window window,
					const struct ssd13xx_prices *prices)
{
	return prices->window + (window.x2 - window.x1) * (window.y2 - window.y1) * prices->cell;
}

/*
 * Append the windows of a cut, last band first, and return their cost, or
 * UINT_MAX if they do not fit. One place stays free for a later bounding box.
 */
static unsigned int ssd13xx_collect(struct ssd13xx_windows *windows,
				    const struct ssd13xx_bands *bands, unsigned int from,
				    unsigned int to, const struct ssd13xx_prices *prices)
{
	struct ssd13xx_span spans[SSD13XX_MAX_SIDE / 2];
	unsigned int cost = 0;

	for (unsigned int end = to; end > from; end = bands->first[end]) {
		unsigned int first = bands->first[end];
		struct ssd13xx_marks changed = {};
		unsigned int count;

		for (unsigned int n = first; n < end; n++)
			ssd13xx_marks_add(&changed, &bands->lines[n]);

		count = ssd13xx_split(spans, &changed,
				      prices->window / ((end - first) * prices->cell));
		if (windows->count + count >= SSD13XX_MAX_WINDOWS)
			return UINT_MAX;

		while (count--) {
			struct ssd13xx_window *window = &windows->at[windows->count++];

			*window = ssd13xx_shrink(bands, first, end, spans[count]);
			cost += ssd13xx_window_cost(*window, prices);
		}
	}

	return cost;
}

static void ssd13xx_transpose(struct ssd13xx_changes *changes, struct ssd13xx_window box)
{
	struct ssd13xx_marks *columns = changes->columns.lines;

	memset(columns, 0, sizeof(changes->columns.lines));
	changes->columns.are_columns = true;

	for (unsigned int y = box.y1; y < box.y2; y++) {
		for (unsigned int i = 0; i < SSD13XX_MARK_WORDS; i++) {
			unsigned long bits = changes->rows.lines[y].bits[i];

			for (; bits; bits &= bits - 1)
				__set_bit(y, columns[i * BITS_PER_LONG + __ffs(bits)].bits);
		}
	}
}

/*
 * The cells of row @y that any cheap cover sends: those that have a change less
 * than SSD13XX_HOLE cells to their right, and another as near below them.
 */
static unsigned int ssd13xx_count_enclosed(const struct ssd13xx_bands *rows, unsigned int y,
					   unsigned int end)
{
	struct ssd13xx_marks cells = {};

	for (unsigned int n = y; n < min(y + SSD13XX_HOLE, end); n++)
		ssd13xx_marks_add(&cells, &rows->lines[n]);

	for (unsigned int i = 0; i < SSD13XX_MARK_WORDS; i++) {
		unsigned long near = 0;

		for (unsigned int n = 0; n < SSD13XX_HOLE; n++)
			near |= rows->lines[y].bits[i] >> n;
		cells.bits[i] &= near;
	}

	return bitmap_weight(cells.bits, SSD13XX_MAX_SIDE);
}

/* Find the bounding box, and return a floor for the cost of any cover: 0 if nothing changed. */
static unsigned int ssd13xx_survey(struct ssd13xx_window *box, const struct ssd13xx_bands *rows,
				   unsigned int y1, unsigned int y2,
				   const struct ssd13xx_prices *prices)
{
	bool holes_pay = prices->window < (SSD13XX_HOLE - 1) * (SSD13XX_HOLE - 1) * prices->cell;
	struct ssd13xx_marks changed = {};
	struct ssd13xx_span span;
	unsigned int cells = 0;

	for (unsigned int y = y1; y < y2; y++) {
		if (ssd13xx_marks_empty(&rows->lines[y]))
			continue;
		ssd13xx_marks_add(&changed, &rows->lines[y]);
		cells += holes_pay ? bitmap_weight(rows->lines[y].bits, SSD13XX_MAX_SIDE) :
				     ssd13xx_count_enclosed(rows, y, y2);
	}

	if (!ssd13xx_split(&span, &changed, UINT_MAX))
		return 0;

	*box = ssd13xx_shrink(rows, y1, y2, span);

	return prices->window + cells * prices->cell;
}

/**
 * ssd13xx_choose_windows - cover the changed cells of some rows
 * @windows: the list to append to, which has room for this call and one more
 * @changes: the changed cells
 * @y1: the first row
 * @y2: the row after the last
 * @prices: the bus's prices
 *
 * Return: the cost of the new windows, which is at most that of one bounding box.
 */
unsigned int ssd13xx_choose_windows(struct ssd13xx_windows *windows,
				    struct ssd13xx_changes *changes, unsigned int y1,
				    unsigned int y2, const struct ssd13xx_prices *prices)
{
	unsigned int by_box, by_rows = UINT_MAX, by_columns = UINT_MAX;
	unsigned int floor, before = windows->count;
	struct ssd13xx_window box;

	floor = ssd13xx_survey(&box, &changes->rows, y1, y2, prices);
	if (!floor)
		return 0;

	by_box = ssd13xx_window_cost(box, prices);
	if (by_box - floor > by_box / SSD13XX_NEGLIGIBLE) {
		ssd13xx_transpose(changes, box);
		ssd13xx_cut(&changes->columns, box.x1, box.x2, prices);
		by_columns = ssd13xx_collect(windows, &changes->columns, box.x1, box.x2, prices);

		windows->count = before;
		ssd13xx_cut(&changes->rows, box.y1, box.y2, prices);
		by_rows = ssd13xx_collect(windows, &changes->rows, box.y1, box.y2, prices);
	}

	if (by_rows < by_box && by_rows <= by_columns)
		return by_rows;

	windows->count = before;
	if (by_columns < by_box)
		return ssd13xx_collect(windows, &changes->columns, box.x1, box.x2, prices);

	windows->at[windows->count++] = box;

	return by_box;
}
