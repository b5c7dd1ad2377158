// SPDX-License-Identifier: GPL-2.0-only
/*
 * Choosing a start line
 *
 * The controller's RAM is a ring of rows. The glass shows some of them, from the
 * start line on, and the rest are hidden. Here three rows scroll up by one:
 *
 *	RAM row    before           after
 *	   0       A  <- start      A  hidden
 *	   1       B                B  <- start
 *	   2       C                C
 *	   3       -  hidden        D  the only row that is written
 *	   4       -  hidden        -  hidden
 *
 * At most three start lines are priced: the one that lines the frame up best with
 * what RAM already holds, the present one, and one that lies wholly in hidden RAM.
 */

#include <linux/bitmap.h>
#include <linux/hash.h>
#include <linux/limits.h>
#include <linux/math.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/unaligned.h>

#include "picture/plan.h"

/* A flip may cost 1 part in this many more than drawing in view. */
#define SSD13XX_FLIP_ALLOWANCE	16

/*
 * A row's fingerprint has a byte for each quarter, so that a sidebar does not
 * hide a scroll. The bytes have seven bits, which leaves room for a carry.
 */
#define SSD13XX_QUARTERS	4
#define SSD13XX_NO_PRINT	0x7f

#define SSD13XX_EACH_BYTE	0x0101010101010101ULL

struct ssd13xx_job {
	struct ssd13xx_planner *planner;
	const struct ssd13xx_shadow *shadow;
	const u8 *frame;
	struct ssd13xx_prices prices;
	unsigned int move_cost;
	struct ssd13xx_plan *best;
	struct ssd13xx_plan *spare;
};

u32 ssd13xx_fingerprint(const u8 *row, unsigned int pitch)
{
	unsigned int most = DIV_ROUND_UP(pitch, SSD13XX_QUARTERS * sizeof(u64)) * sizeof(u64);
	u32 print = 0;

	for (unsigned int quarter = 0; quarter < SSD13XX_QUARTERS; quarter++) {
		unsigned int left = min(pitch, most);
		u64 hash = 0;

		pitch -= left;
		for (; left >= sizeof(u64); left -= sizeof(u64), row += sizeof(u64))
			hash = (hash + get_unaligned_le64(row)) * GOLDEN_RATIO_64;
		for (; left; left--)
			hash = (hash + *row++) * GOLDEN_RATIO_64;

		print = print << 8 | min(hash_64(hash ^ hash >> 32, 7), SSD13XX_NO_PRINT - 1U);
	}

	return print;
}

/* Fingerprint the frame's rows, and return whether any differs from what the glass shows. */
static bool ssd13xx_take_prints(const struct ssd13xx_job *job)
{
	const struct ssd13xx_shadow *shadow = job->shadow;
	unsigned int pitch = ssd13xx_pitch(shadow);
	bool changed = false;

	for (unsigned int y = 0; y < shadow->rows; y++) {
		unsigned int row = ssd13xx_ram_row(shadow, shadow->start, y);
		const u8 *wanted = job->frame + y * pitch;
		bool same = shadow->known[row] &&
			    !memcmp(shadow->cells + row * pitch, wanted, pitch);

		job->planner->frame_prints[y] = same ? shadow->prints[row] :
						       ssd13xx_fingerprint(wanted, pitch);
		changed |= !same;
	}

	return changed;
}

/*
 * Count the bytes that are not 0. Each is at most 0x7f, so adding 0x7f sets its top
 * bit unless it is 0. Those bits are moved to the bottom of their bytes, and the
 * multiplication then adds all eight bytes up in the highest.
 */
static unsigned int ssd13xx_count_quarters(u64 diff)
{
	return (((diff + 0x7f * SSD13XX_EACH_BYTE) >> 7) & SSD13XX_EACH_BYTE) *
	       SSD13XX_EACH_BYTE >> 56;
}

/* Count the quarter rows that would need writing at @start, but not far beyond @limit. */
static unsigned int ssd13xx_estimate(const struct ssd13xx_job *job, unsigned int start,
				     unsigned int limit)
{
	const u32 *ram = job->planner->ram_prints + start;
	const u32 *frame = job->planner->frame_prints;
	unsigned int rows = job->shadow->rows, y = rows % 2;
	unsigned int count = y ? ssd13xx_count_quarters(*frame ^ *ram) : 0;

	for (; y < rows && count < limit; y += 2)
		count += ssd13xx_count_quarters(get_unaligned_le64(frame + y) ^
						get_unaligned_le64(ram + y));

	return count;
}

/* Return the start line at which RAM looks most like the frame. This is only a guess. */
static unsigned int ssd13xx_find_scroll(const struct ssd13xx_job *job)
{
	const struct ssd13xx_shadow *shadow = job->shadow;
	unsigned int best = shadow->start, least;
	u32 *ram = job->planner->ram_prints;

	/* The ring's first rows are repeated after its last, so that no search has to wrap. */
	for (unsigned int row = 0; row < shadow->ring; row++)
		ram[row] = shadow->known[row] ? shadow->prints[row] :
						SSD13XX_NO_PRINT * 0x01010101;
	memcpy(ram + shadow->ring, ram, shadow->rows * sizeof(*ram));

	/* Some quarters match by chance, so ask for a clear gain. */
	least = ssd13xx_estimate(job, best, UINT_MAX);
	least -= least / 16;

	for (unsigned int shift = 1; least && shift < shadow->ring; shift++) {
		unsigned int start = ssd13xx_ram_row(shadow, shadow->start, shift);
		unsigned int quarters = ssd13xx_estimate(job, start, least);

		if (quarters < least) {
			least = quarters;
			best = start;
		}
	}

	return best;
}

/* Return a bit for each of @count cells that differs. Inlining makes the sizes constants. */
static __always_inline unsigned long ssd13xx_compare_cells(const u8 *a, const u8 *b,
							   unsigned int count,
							   unsigned int cell_bytes)
{
	unsigned long bits = 0;

	for (unsigned int i = 0; i < count; i++, a += cell_bytes, b += cell_bytes) {
		u32 diff = cell_bytes == 1 ? *a ^ *b :
					     get_unaligned_le16(a) ^ get_unaligned_le16(b);

		if (cell_bytes == 3)
			diff |= a[2] ^ b[2];
		if (diff)
			bits |= BIT(i);
	}

	return bits;
}

/*
 * Return a bit for each of four 16-bit cells that differs. Adding 0x7fff to the low
 * 15 bits of a difference carries into its top bit unless they are 0. The
 * multiplication then moves the four top bits side by side:
 *
 *	bit 63, 47, 31, 15  ->  bit 63, 62, 61, 60
 */
static unsigned long ssd13xx_compare_four(const u8 *a, const u8 *b)
{
	u64 diff = get_unaligned_le64(a) ^ get_unaligned_le64(b), low = 0x7fff7fff7fff7fffULL;

	return ((((diff & low) + low) | diff) & ~low) * 0x0000200040008001ULL >> 60;
}

static void ssd13xx_compare_row(struct ssd13xx_marks *line, const u8 *a, const u8 *b,
				const struct ssd13xx_shadow *shadow)
{
	unsigned int size = shadow->cell_bytes;

	for (unsigned int x = 0; x < shadow->columns; x += 8, a += 8 * size, b += 8 * size) {
		unsigned long bits;

		if (shadow->columns - x < 8)
			bits = ssd13xx_compare_cells(a, b, shadow->columns - x, size);
		else if (size == 1)
			bits = ssd13xx_compare_cells(a, b, 8, 1);
		else if (size == 3)
			bits = ssd13xx_compare_cells(a, b, 8, 3);
		else
			bits = ssd13xx_compare_four(a, b) | ssd13xx_compare_four(a + 8, b + 8) << 4;

		line->bits[x / BITS_PER_LONG] |= bits << (x % BITS_PER_LONG);
	}
}

/* Mark the cells that need writing at @start. Return false once they alone cost @limit. */
static bool ssd13xx_mark_changes(const struct ssd13xx_job *job, unsigned int start,
				 unsigned int limit)
{
	const struct ssd13xx_shadow *shadow = job->shadow;
	unsigned int pitch = ssd13xx_pitch(shadow);
	unsigned int cost = 0;

	for (unsigned int y = 0; y < shadow->rows; y++) {
		struct ssd13xx_marks *line = &job->planner->changes.rows.lines[y];
		unsigned int row = ssd13xx_ram_row(shadow, start, y);
		const u8 *held = shadow->cells + row * pitch;
		const u8 *wanted = job->frame + y * pitch;

		*line = (struct ssd13xx_marks){};
		if (!shadow->known[row])
			bitmap_set(line->bits, 0, shadow->columns);
		else if (memcmp(held, wanted, pitch))
			ssd13xx_compare_row(line, held, wanted, shadow);
		else
			continue;

		cost += bitmap_weight(line->bits, shadow->columns) * job->prices.cell;
		if (cost >= limit)
			return false;
	}

	return true;
}

/* Price @start, and make it the best plan if it costs less than @limit. */
static bool ssd13xx_price_start(struct ssd13xx_job *job, unsigned int start, unsigned int limit)
{
	const struct ssd13xx_shadow *shadow = job->shadow;
	struct ssd13xx_changes *changes = &job->planner->changes;
	unsigned int wrap = min(shadow->ring - start, shadow->rows);
	struct ssd13xx_plan *plan = job->spare;

	if (!ssd13xx_mark_changes(job, start, limit))
		return false;

	plan->start = start;
	plan->moves = start != shadow->start;
	plan->is_flip = false;
	plan->windows.count = 0;
	plan->cost = plan->moves ? job->move_cost : 0;
	plan->cost += ssd13xx_choose_windows(&plan->windows, changes, 0, wrap, &job->prices);
	plan->cost +=
		ssd13xx_choose_windows(&plan->windows, changes, wrap, shadow->rows, &job->prices);
	if (plan->cost >= limit)
		return false;

	swap(job->best, job->spare);

	return true;
}

/* Price writing a large update out of sight, where RAM has room for a second frame. */
static void ssd13xx_price_flip(struct ssd13xx_job *job)
{
	const struct ssd13xx_shadow *shadow = job->shadow;
	unsigned int cost = job->best->cost;

	if (shadow->ring < 2 * shadow->rows || cost < ssd13xx_frame_bytes(shadow) / 2)
		return;

	if (ssd13xx_price_start(job, ssd13xx_ram_row(shadow, shadow->start, shadow->rows),
				cost + cost / SSD13XX_FLIP_ALLOWANCE))
		job->best->is_flip = true;
}

/**
 * ssd13xx_plan - plan the cheapest way to show a frame
 * @planner: scratch space, which also holds the result
 * @shadow: what the controller holds
 * @frame: the cells to show
 * @overheads: what the bus adds to the cells
 * @may_move: the start line may change
 *
 * Return: a plan that, unless it is a flip, costs no more than the bounding box
 * of the changes. NULL when nothing changed.
 */
const struct ssd13xx_plan *ssd13xx_plan(struct ssd13xx_planner *planner,
					const struct ssd13xx_shadow *shadow, const u8 *frame,
					struct ssd13xx_overheads overheads, bool may_move)
{
	struct ssd13xx_job job = {
		.planner = planner,
		.shadow = shadow,
		.frame = frame,
		.prices = { shadow->cell_bytes, overheads.window },
		.move_cost = overheads.move,
		.best = &planner->plans[0],
		.spare = &planner->plans[1],
	};
	unsigned int scrolled;

	if (!ssd13xx_take_prints(&job))
		return NULL;

	scrolled = may_move ? ssd13xx_find_scroll(&job) : shadow->start;
	ssd13xx_price_start(&job, scrolled, UINT_MAX);
	if (scrolled != shadow->start)
		ssd13xx_price_start(&job, shadow->start, job.best->cost + 1);
	if (may_move)
		ssd13xx_price_flip(&job);

	return job.best;
}

/**
 * ssd13xx_plan_apply - make the shadow what the controller will hold after a plan
 * @planner: as ssd13xx_plan() left it
 * @plan: what that returned
 * @shadow: what the controller holds
 * @frame: the cells that the plan is for
 */
void ssd13xx_plan_apply(const struct ssd13xx_planner *planner, const struct ssd13xx_plan *plan,
			struct ssd13xx_shadow *shadow, const u8 *frame)
{
	unsigned int pitch = ssd13xx_pitch(shadow);

	shadow->start = plan->start;

	for (unsigned int y = 0; y < shadow->rows; y++) {
		unsigned int row = ssd13xx_ram_row(shadow, plan->start, y);

		shadow->known[row] = true;
		shadow->prints[row] = planner->frame_prints[y];
	}

	for (unsigned int i = 0; i < plan->windows.count; i++) {
		struct ssd13xx_window at = plan->windows.at[i];
		unsigned int left = at.x1 * shadow->cell_bytes;

		for (unsigned int y = at.y1; y < at.y2; y++) {
			unsigned int row = ssd13xx_ram_row(shadow, plan->start, y);

			memcpy(shadow->cells + row * pitch + left, frame + y * pitch + left,
			       (at.x2 - at.x1) * shadow->cell_bytes);
		}
	}
}
