// SPDX-License-Identifier: GPL-2.0-only
/*
 * Measuring what a transfer and a byte cost, from the traffic itself
 *
 * Preemption and other users of the bus only ever add time, so the quickest of
 * the latest samples counts. When a clock slows down, the quick ones age out.
 */

#include <linux/limits.h>
#include <linux/minmax.h>

#include "controller/bus_cost.h"

/* Commands and their parameters are short. Between these lengths, a transfer tells little. */
#define SSD13XX_SHORT_BYTES	8
#define SSD13XX_LONG_BYTES	16

/* This is more than any frame, and keeps the planner's sums from overflowing. */
#define SSD13XX_MAX_COST	100000U

static void ssd13xx_samples_add(struct ssd13xx_samples *samples, u32 ns, u32 bytes)
{
	samples->best = (struct ssd13xx_sample){ ns, bytes };
	samples->at[samples->next++ % SSD13XX_SAMPLES] = samples->best;

	for (unsigned int i = 0; i < SSD13XX_SAMPLES; i++)
		if (samples->at[i].bytes && samples->at[i].ns < samples->best.ns)
			samples->best = samples->at[i];
}

/* Record a transfer of @length bytes that began at @start, and has just succeeded. */
void ssd13xx_bus_cost_add(struct ssd13xx_bus_cost *cost, ktime_t start, size_t length)
{
	u32 ns = min_t(s64, ktime_to_ns(ktime_sub(ktime_get(), start)), U32_MAX);
	const struct ssd13xx_sample *base = &cost->transfers.best;

	if (length <= SSD13XX_SHORT_BYTES)
		ssd13xx_samples_add(&cost->transfers, ns, length);
	else if (length >= SSD13XX_LONG_BYTES && ns > base->ns)
		ssd13xx_samples_add(&cost->bytes, (ns - base->ns) / (length - base->bytes), 1);

	WRITE_ONCE(cost->byte_ns, cost->bytes.best.ns);
	WRITE_ONCE(cost->transfer_ns, base->ns - min(base->ns, base->bytes * cost->byte_ns));
}

/* The time of so many transfers beside their bytes, in byte times. The bus may be in use. */
unsigned int ssd13xx_bus_cost_of(const struct ssd13xx_bus_cost *cost, unsigned int transfers)
{
	u32 byte_ns = READ_ONCE(cost->byte_ns), transfer_ns = READ_ONCE(cost->transfer_ns);

	if (!byte_ns)
		return 0;

	/*
	 * Some of a transfer's time is the processor's, during which other devices can
	 * have the bus. Counting a little less of it favours plans that leave the bus freer.
	 */
	return min(transfers * (transfer_ns - transfer_ns / 8) / byte_ns, SSD13XX_MAX_COST);
}
