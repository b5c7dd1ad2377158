// SPDX-License-Identifier: GPL-2.0-only
/* The FocalTech FT5426 touch controller on Newhaven's NHD-2.7-12864WD modules */

#include <linux/bitfield.h>
#include <linux/delay.h>
#include <linux/gpio/consumer.h>
#include <linux/i2c.h>
#include <linux/input.h>
#include <linux/input/mt.h>
#include <linux/input/touchscreen.h>
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/property.h>
#include <linux/regmap.h>
#include <linux/workqueue.h>

#define FT5426_REG_REPORT	0x01
#define FT5426_REG_CHIP_ID	0xa3
#define FT5426_REG_POWER_MODE	0xa5
#define   FT5426_HIBERNATE	0x03
#define FT5426_REG_FIRMWARE_ID	0xa6
#define FT5426_REG_VENDOR_ID	0xa8

#define FT5426_SWIPE_LEFT	0x10
#define FT5426_SWIPE_DOWN	0x14
#define FT5426_SWIPE_RIGHT	0x18
#define FT5426_SWIPE_UP		0x1c
#define FT5426_ZOOM_IN		0x48
#define FT5426_ZOOM_OUT		0x49

#define FT5426_COUNT		GENMASK(3, 0)
#define FT5426_EVENT		GENMASK(15, 14)
#define   FT5426_EVENT_UP	1
#define   FT5426_EVENT_NONE	3
#define FT5426_ID		GENMASK(15, 12)
#define FT5426_POSITION		GENMASK(11, 0)
#define FT5426_MAX_AREA		15

#define FT5426_FINGERS		10
#define FT5426_RESET_US		1000
#define FT5426_START_US		200000
#define FT5426_ID_ATTEMPTS	5
#define FT5426_ID_RETRY_MS	20
#define FT5426_POLL_MS		16
#define FT5426_MAX_POLL_MS	1000

/* A finger that is down causes many reports in this time. */
#define FT5426_SILENCE_MS	100

/* One that has failed for this long is reset, and then again at twice the interval each time. */
#define FT5426_FIRST_RESET_MS	500U
#define FT5426_LAST_RESET_MS	64000U

#define FT5426_CHECK_S		60
#define FT5426_MAX_CHECK_S	86400

/* The sensor's range is not documented, so assume that of the glass. */
#define FT5426_WIDTH		128
#define FT5426_HEIGHT		64

struct ft5426_record {
	__be16 event_x;
	__be16 id_y;
	u8 weight;
	u8 area;
} __packed;

struct ft5426_report {
	u8 gesture;
	u8 count;
	struct ft5426_record records[FT5426_FINGERS];
} __packed;

/**
 * struct ft5426 - a touch controller
 * @client: the device, whose irq is 0 when it is polled
 * @regmap: its registers
 * @reset: its reset line, if any
 * @input: the input device
 * @sensor: how the sensor lies on the glass
 * @min: the least position that the sensor reports
 * @rotation: how the picture lies on the glass, in degrees counter-clockwise
 * @check_s: how often to ask an idle sensor whether it still answers, or 0 for never
 * @watchdog: reads a report when the interrupt stays away, and resets a failing sensor
 * @lock: serialises reports, and protects what follows
 * @down: the IDs of the fingers that are down
 * @gesture: the gesture register's last value
 * @identified: the sensor's IDs have been logged
 * @reset_ms: how long to wait before the next reset, or 0 while the sensor answers
 * @errors: how many reports could not be read
 * @resets: how many pulses the reset line has had
 * @suspended: the bus is out of bounds, for a system sleep or for good
 */
struct ft5426 {
	struct i2c_client *client;
	struct regmap *regmap;
	struct gpio_desc *reset;
	struct input_dev *input;
	struct touchscreen_properties sensor;
	struct input_mt_pos min;
	u32 rotation;
	u32 check_s;
	struct delayed_work watchdog;
	struct mutex lock; /* see above */
	unsigned long down;
	u8 gesture;
	bool identified;
	unsigned int reset_ms;
	unsigned int errors;
	unsigned int resets;
	bool suspended;
};

static unsigned int ft5426_event(const struct ft5426_record *record)
{
	return be16_get_bits(record->event_x, FT5426_EVENT);
}

static unsigned int ft5426_id(const struct ft5426_record *record)
{
	return be16_get_bits(record->id_y, FT5426_ID);
}

/*
 * Read a report, and return how many of its records are in use. The count may
 * or may not include lifted fingers, whose records can stand before live ones,
 * so reading goes on until that many are live or an unused record comes.
 */
static int ft5426_read_report(struct ft5426 *ts, struct ft5426_report *report)
{
	/* Guessing from the last report nearly always gets this one in a single transfer. */
	unsigned int have = max_t(unsigned int, hweight_long(ts->down), 1);
	unsigned int count, live = 0, n;
	int error;

	error = regmap_bulk_read(ts->regmap, FT5426_REG_REPORT, report,
				 offsetof(struct ft5426_report, records[have]));
	if (error)
		return error;

	count = FIELD_GET(FT5426_COUNT, report->count);
	if (count > FT5426_FINGERS)
		return 0;

	for (n = 0; live < count && n < FT5426_FINGERS; n++) {
		struct ft5426_record *record = &report->records[n];

		if (n == have) {
			have = min(n + count - live, (unsigned int)FT5426_FINGERS);
			error = regmap_bulk_read(ts->regmap, FT5426_REG_REPORT +
						 offsetof(struct ft5426_report, records[n]),
						 record, (have - n) * sizeof(*record));
			if (error)
				return error;
		}

		if (ft5426_event(record) == FT5426_EVENT_NONE)
			break;
		if (ft5426_event(record) != FT5426_EVENT_UP)
			live++;
	}

	return n;
}

static int ft5426_mirror(struct ft5426 *ts, unsigned int axis, int value)
{
	return input_abs_get_min(ts->input, axis) + input_abs_get_max(ts->input, axis) - value;
}

/* From the sensor to the glass, and from there to the rotated picture */
static struct input_mt_pos ft5426_on_picture(struct ft5426 *ts, unsigned int x, unsigned int y)
{
	struct input_mt_pos pos;

	touchscreen_set_mt_pos(&pos, &ts->sensor, x, y);

	if (ts->rotation == 90 || ts->rotation == 270)
		swap(pos.x, pos.y);
	if (ts->rotation == 90 || ts->rotation == 180)
		pos.x = ft5426_mirror(ts, ABS_MT_POSITION_X, pos.x);
	if (ts->rotation == 180 || ts->rotation == 270)
		pos.y = ft5426_mirror(ts, ABS_MT_POSITION_Y, pos.y);

	return pos;
}

/*
 * Report one axis of a finger. The input core drops a value that is near the last
 * one, which a program that has started since never saw. So for a new finger the
 * last value is first moved away, in the slot and in the pointer that follows it.
 */
static void ft5426_report_position(struct ft5426 *ts, unsigned int id, unsigned int axis, int value)
{
	int away = value + 2 * input_abs_get_fuzz(ts->input, axis) + 1;

	if (!test_bit(id, &ts->down))
		input_mt_set_value(&ts->input->mt->slots[id], axis, away);
	if (!ts->down)
		input_abs_set_val(ts->input, axis == ABS_MT_POSITION_X ? ABS_X : ABS_Y, -1);

	input_report_abs(ts->input, axis, value);
}

/* Report a finger, unless it starts beyond the edge as only a ghost does. It may slide there. */
static bool ft5426_report_finger(struct ft5426 *ts, const struct ft5426_record *record)
{
	unsigned int x = be16_get_bits(record->event_x, FT5426_POSITION);
	unsigned int y = be16_get_bits(record->id_y, FT5426_POSITION);
	unsigned int inside_x = clamp_val(x, ts->min.x, ts->sensor.max_x);
	unsigned int inside_y = clamp_val(y, ts->min.y, ts->sensor.max_y);
	struct input_mt_pos pos = ft5426_on_picture(ts, inside_x, inside_y);
	struct input_dev *input = ts->input;

	if (x > inside_x || y > inside_y)
		dev_warn_ratelimited(&ts->client->dev,
				     "touch at %u,%u is beyond %ux%u: set sizex and sizey\n",
				     x, y, ts->sensor.max_x + 1, ts->sensor.max_y + 1);

	if ((x != inside_x || y != inside_y) && !test_bit(ft5426_id(record), &ts->down))
		return false;

	input_mt_slot(input, ft5426_id(record));
	input_mt_report_slot_state(input, MT_TOOL_FINGER, true);
	ft5426_report_position(ts, ft5426_id(record), ABS_MT_POSITION_X, pos.x);
	ft5426_report_position(ts, ft5426_id(record), ABS_MT_POSITION_Y, pos.y);

	/*
	 * Some firmware always gives 0, which programs take for a lifted finger.
	 * Newhaven and FocalTech disagree on which nibble holds the area.
	 */
	if (test_bit(ABS_MT_PRESSURE, input->absbit)) {
		input_report_abs(input, ABS_MT_PRESSURE,
				 clamp_t(int, record->weight, 1,
					 input_abs_get_max(input, ABS_MT_PRESSURE)));
		input_report_abs(input, ABS_MT_TOUCH_MAJOR,
				 max3(record->area >> 4, record->area & FT5426_MAX_AREA, 1));
	}

	return true;
}

static bool ft5426_is_finger(const struct ft5426_record *record)
{
	return ft5426_event(record) != FT5426_EVENT_UP && ft5426_id(record) < FT5426_FINGERS;
}

/* Report the listed fingers, and lift all others. UP records go missing, or hold wrong places. */
static void ft5426_report_fingers(struct ft5426 *ts, const struct ft5426_record *records, int count)
{
	unsigned long seen = 0, repeated = 0, down = 0;

	for (int i = 0; i < count; i++)
		if (ft5426_is_finger(&records[i]) &&
		    __test_and_set_bit(ft5426_id(&records[i]), &seen))
			__set_bit(ft5426_id(&records[i]), &repeated);

	/* An ID that stands twice is rubbish. It starts no contact, and ends none. */
	for (int i = 0; i < count; i++) {
		unsigned int id = ft5426_id(&records[i]);

		if (!ft5426_is_finger(&records[i]) || test_bit(id, &down) ||
		    (test_bit(id, &repeated) && !test_bit(id, &ts->down)))
			continue;

		if (ft5426_report_finger(ts, &records[i]))
			__set_bit(id, &down);
	}

	ts->down = down;
	input_mt_sync_frame(ts->input);
	input_sync(ts->input);
}

/* Name a swipe by the way it goes on the picture. */
static u8 ft5426_swipe(struct ft5426 *ts, int dx, int dy)
{
	struct input_mt_pos from = ft5426_on_picture(ts, 1, 1);
	struct input_mt_pos to = ft5426_on_picture(ts, 1 + dx, 1 + dy);

	if (to.x != from.x)
		return to.x > from.x ? FT5426_SWIPE_RIGHT : FT5426_SWIPE_LEFT;

	return to.y > from.y ? FT5426_SWIPE_DOWN : FT5426_SWIPE_UP;
}

/* Report a gesture once, though the register keeps its value over many reports. */
static void ft5426_report_gesture(struct ft5426 *ts, u8 gesture)
{
	if (gesture == ts->gesture)
		return;

	ts->gesture = gesture;

	switch (gesture) {
	case FT5426_SWIPE_LEFT:
	case FT5426_SWIPE_RIGHT:
		gesture = ft5426_swipe(ts, gesture == FT5426_SWIPE_RIGHT ? 1 : -1, 0);
		break;
	case FT5426_SWIPE_UP:
	case FT5426_SWIPE_DOWN:
		gesture = ft5426_swipe(ts, 0, gesture == FT5426_SWIPE_DOWN ? 1 : -1);
		break;
	case FT5426_ZOOM_IN:
	case FT5426_ZOOM_OUT:
		break;
	default:
		return;
	}

	input_event(ts->input, EV_MSC, MSC_GESTURE, gesture);
}

static void ft5426_start(struct ft5426 *ts)
{
	ts->resets += !!ts->reset;
	gpiod_direction_output(ts->reset, 1);
	fsleep(FT5426_RESET_US);
	gpiod_set_value_cansleep(ts->reset, 0);

	/* msleep() counts jiffies, and ends early if those were behind when it began. */
	usleep_range(FT5426_START_US, FT5426_START_US + 1000);
}

/* Schedule the next read of a silent sensor, since one that has hung raises no interrupt. */
static void ft5426_arm_watchdog(struct ft5426 *ts)
{
	unsigned int ms = ts->reset ? ts->reset_ms : 0;

	if (ts->client->irq && ts->down)
		ms = FT5426_SILENCE_MS;
	else if (ts->client->irq && ts->reset && !ms)
		ms = ts->check_s * MSEC_PER_SEC;

	if (ms)
		mod_delayed_work(system_dfl_long_wq, &ts->watchdog, msecs_to_jiffies(ms));
	else
		cancel_delayed_work(&ts->watchdog);
}

/* Log the sensor's IDs. None is refused, since other firmware has others. */
static int ft5426_identify(struct ft5426 *ts)
{
	u8 id[FT5426_REG_VENDOR_ID - FT5426_REG_CHIP_ID + 1];
	int error;

	error = regmap_bulk_read(ts->regmap, FT5426_REG_CHIP_ID, id, sizeof(id));
	if (error)
		return error;

	dev_info(&ts->client->dev, "chip 0x%02x, firmware 0x%02x, vendor 0x%02x\n", id[0],
		 id[FT5426_REG_FIRMWARE_ID - FT5426_REG_CHIP_ID],
		 id[FT5426_REG_VENDOR_ID - FT5426_REG_CHIP_ID]);
	ts->identified = true;

	return 0;
}

static void ft5426_update_locked(struct ft5426 *ts)
{
	struct ft5426_report report;
	int count = ft5426_read_report(ts, &report);

	if (count >= 0 && !ts->identified)
		ft5426_identify(ts);
	if (count >= 0)
		ft5426_report_gesture(ts, report.gesture);

	/* An error lifts every finger, since nobody knows when the next report will come. */
	ft5426_report_fingers(ts, report.records, count);

	ts->errors += count < 0;

	/* Further errors must not put the reset off. */
	if (count < 0 && ts->reset_ms)
		return;

	if (count < 0)
		dev_err_ratelimited(&ts->client->dev, "cannot read touches: %pe\n", ERR_PTR(count));
	ts->reset_ms = count < 0 ? FT5426_FIRST_RESET_MS : 0;
	ft5426_arm_watchdog(ts);
}

static void ft5426_update(struct ft5426 *ts)
{
	mutex_lock(&ts->lock);
	if (!ts->suspended)
		ft5426_update_locked(ts);
	mutex_unlock(&ts->lock);
}

/*
 * The interrupt stays enabled through a suspend. Were it disabled, a touch
 * before the system is asleep would mask it, and no later one could wake it.
 */
static irqreturn_t ft5426_interrupt(int irq, void *data)
{
	struct ft5426 *ts = data;

	mutex_lock(&ts->lock);
	if (!ts->suspended)
		ft5426_update_locked(ts);
	else if (device_may_wakeup(&ts->client->dev))
		pm_wakeup_hard_event(&ts->client->dev);
	mutex_unlock(&ts->lock);

	return IRQ_HANDLED;
}

static void ft5426_watch_locked(struct ft5426 *ts)
{
	bool was_failing = ts->reset_ms;

	ft5426_update_locked(ts);
	if (!was_failing || !ts->reset_ms || !ts->reset)
		return;

	if (ts->reset_ms == FT5426_FIRST_RESET_MS)
		dev_warn_ratelimited(&ts->client->dev, "resetting the sensor until it answers\n");

	ft5426_start(ts);
	ts->reset_ms = min(2 * ts->reset_ms, FT5426_LAST_RESET_MS);
	ft5426_arm_watchdog(ts);
}

static void ft5426_watchdog(struct work_struct *work)
{
	struct ft5426 *ts = container_of(work, struct ft5426, watchdog.work);

	mutex_lock(&ts->lock);
	if (!ts->suspended)
		ft5426_watch_locked(ts);
	mutex_unlock(&ts->lock);
}

static void ft5426_poll(struct input_dev *input)
{
	ft5426_update(input_get_drvdata(input));
}

/* Skip a gesture that was made while nobody polled. */
static int ft5426_open_polled(struct input_dev *input)
{
	struct ft5426 *ts = input_get_drvdata(input);
	unsigned int gesture;

	mutex_lock(&ts->lock);
	if (!regmap_read(ts->regmap, FT5426_REG_REPORT, &gesture))
		ts->gesture = gesture;
	mutex_unlock(&ts->lock);

	return 0;
}

static void ft5426_lift_all(struct input_dev *input)
{
	struct ft5426 *ts = input_get_drvdata(input);

	mutex_lock(&ts->lock);
	ft5426_report_fingers(ts, NULL, 0);
	mutex_unlock(&ts->lock);
}

/* Stop the watchdog, so that neither the interrupt nor the poller can start it again. */
static void ft5426_stop(void *data)
{
	struct ft5426 *ts = data;

	mutex_lock(&ts->lock);
	ts->suspended = true;
	mutex_unlock(&ts->lock);

	cancel_delayed_work_sync(&ts->watchdog);
}

/* Read the IDs, which can fail just after power-up. A sensor that never answers is reset later. */
static void ft5426_detect(struct ft5426 *ts)
{
	int error;

	for (int i = 0; i < FT5426_ID_ATTEMPTS; i++) {
		error = ft5426_identify(ts);
		if (!error)
			return;

		msleep(FT5426_ID_RETRY_MS);
	}

	dev_err(&ts->client->dev, "the sensor does not answer (%pe): check wiring and power\n",
		ERR_PTR(error));
	ts->reset_ms = FT5426_FIRST_RESET_MS;
}

/* @value stays as it is when the property is absent. */
static int ft5426_read_number(struct device *dev, const char *name, u32 min, u32 max, u32 *value)
{
	if (!device_property_present(dev, name))
		return 0;

	if (device_property_read_u32(dev, name, value) || *value < min || *value > max)
		return dev_err_probe(dev, -EINVAL, "%s must be a number from %u to %u\n",
				     name, min, max);

	return 0;
}

/* The touchscreen helpers take any value, so check the range of an axis first. */
static int ft5426_check_axis(struct device *dev, const char *size_name, const char *min_name,
			     u32 size, s16 *min)
{
	u32 value = 0;
	int error;

	error = ft5426_read_number(dev, size_name, 2, FIELD_MAX(FT5426_POSITION) + 1, &size);
	if (error)
		return error;

	error = ft5426_read_number(dev, min_name, 0, size - 2, &value);
	*min = value;

	return error;
}

static int ft5426_init_axes(struct ft5426 *ts)
{
	struct device *dev = &ts->client->dev;
	struct input_dev *input = ts->input;
	u32 max_pressure;
	int error;

	error = ft5426_check_axis(dev, "touchscreen-size-x", "touchscreen-min-x", FT5426_WIDTH,
				  &ts->min.x);
	if (error)
		return error;

	error = ft5426_check_axis(dev, "touchscreen-size-y", "touchscreen-min-y", FT5426_HEIGHT,
				  &ts->min.y);
	if (error)
		return error;

	error = ft5426_read_number(dev, "touchscreen-max-pressure", 1, U8_MAX, &max_pressure);
	if (error)
		return error;

	if (ft5426_read_number(dev, "rotation", 0, 270, &ts->rotation))
		return -EINVAL;
	if (ts->rotation % 90)
		return dev_err_probe(dev, -EINVAL, "rotation must be 0, 90, 180 or 270\n");

	input_set_abs_params(input, ABS_MT_POSITION_X, 0, FT5426_WIDTH - 1, 0, 0);
	input_set_abs_params(input, ABS_MT_POSITION_Y, 0, FT5426_HEIGHT - 1, 0, 0);
	if (device_property_read_bool(dev, "newhaven,report-pressure")) {
		input_set_abs_params(input, ABS_MT_PRESSURE, 0, U8_MAX, 0, 0);
		input_set_abs_params(input, ABS_MT_TOUCH_MAJOR, 0, FT5426_MAX_AREA, 0, 0);
	}
	if (!input->absinfo)
		return -ENOMEM;

	touchscreen_parse_properties(input, true, &ts->sensor);
	if (ts->rotation % 180)
		swap(input->absinfo[ABS_MT_POSITION_X], input->absinfo[ABS_MT_POSITION_Y]);

	return input_mt_init_slots(input, FT5426_FINGERS, INPUT_MT_DIRECT | INPUT_MT_DROP_UNUSED);
}

static int ft5426_init_polling(struct ft5426 *ts)
{
	u32 interval = FT5426_POLL_MS;
	int error;

	error = ft5426_read_number(&ts->client->dev, "poll-interval", 1, FT5426_MAX_POLL_MS,
				   &interval);
	if (error)
		return error;

	error = input_setup_polling(ts->input, ft5426_poll);
	if (error)
		return error;

	/* The poller's timer always adds a tick to the delay that it is given. */
	input_set_poll_interval(ts->input, max_t(int, interval - jiffies_to_msecs(1), 1));
	input_set_max_poll_interval(ts->input, interval);
	ts->input->open = ft5426_open_polled;
	ts->input->close = ft5426_lift_all;

	return 0;
}

static int ft5426_init_input(struct ft5426 *ts)
{
	int error;

	ts->input = devm_input_allocate_device(&ts->client->dev);
	if (!ts->input)
		return -ENOMEM;

	ts->input->name = "Newhaven FT5426 Touchscreen";
	ts->input->id.bustype = BUS_I2C;
	input_set_drvdata(ts->input, ts);
	input_set_capability(ts->input, EV_MSC, MSC_GESTURE);

	error = ft5426_init_axes(ts);
	if (error)
		return error;

	return ts->client->irq ? 0 : ft5426_init_polling(ts);
}

static const struct regmap_config ft5426_regmap_config = {
	.reg_bits = 8,
	.val_bits = 8,
};

static int ft5426_probe(struct i2c_client *client)
{
	struct device *dev = &client->dev;
	struct ft5426 *ts;
	int error;

	/* The I2C core takes an interrupt that it cannot map for none at all. */
	if (!client->irq && device_property_present(dev, "interrupts"))
		return dev_err_probe(dev, -EINVAL, "interrupts names no usable line\n");

	ts = devm_kzalloc(dev, sizeof(*ts), GFP_KERNEL);
	if (!ts)
		return -ENOMEM;

	ts->client = client;
	mutex_init(&ts->lock);
	INIT_DELAYED_WORK(&ts->watchdog, ft5426_watchdog);
	i2c_set_clientdata(client, ts);

	ts->regmap = devm_regmap_init_i2c(client, &ft5426_regmap_config);
	if (IS_ERR(ts->regmap))
		return PTR_ERR(ts->regmap);

	ts->reset = devm_gpiod_get_optional(dev, "reset", GPIOD_ASIS);
	if (IS_ERR(ts->reset))
		return dev_err_probe(dev, PTR_ERR(ts->reset), "cannot get reset-gpios\n");

	/* Its pulses would wipe a panel that knows nothing of them. */
	if (ts->reset && gpiod_is_shared(ts->reset))
		return dev_err_probe(dev, -EBUSY, "reset-gpios cannot be shared\n");

	ts->check_s = FT5426_CHECK_S;
	error = ft5426_read_number(dev, "newhaven,refresh-sec", 0, FT5426_MAX_CHECK_S,
				   &ts->check_s);
	if (error)
		return error;

	error = ft5426_init_input(ts);
	if (error)
		return error;

	ft5426_start(ts);
	ft5426_detect(ts);

	error = input_register_device(ts->input);
	if (error)
		return error;

	error = devm_add_action_or_reset(dev, ft5426_stop, ts);
	if (error)
		return error;

	if (client->irq) {
		error = devm_request_threaded_irq(dev, client->irq, NULL, ft5426_interrupt,
						  IRQF_ONESHOT, dev_name(dev), ts);
		if (error)
			return dev_err_probe(dev, error, "cannot get the line in interrupts\n");
	}

	mutex_lock(&ts->lock);
	ft5426_arm_watchdog(ts);
	mutex_unlock(&ts->lock);

	return 0;
}

/* Only a reset pulse ends hibernation, and a hibernating sensor wakes nobody. */
static bool ft5426_hibernates(struct ft5426 *ts)
{
	return ts->reset && !(ts->client->irq && device_may_wakeup(&ts->client->dev));
}

/* The poller is frozen by now, and the I2C core arms the interrupt of a wakeup-source. */
static int ft5426_suspend(struct device *dev)
{
	struct ft5426 *ts = dev_get_drvdata(dev);

	mutex_lock(&ts->lock);
	ts->suspended = true;
	ft5426_report_fingers(ts, NULL, 0);
	mutex_unlock(&ts->lock);

	if (ft5426_hibernates(ts) && !ts->reset_ms &&
	    regmap_write(ts->regmap, FT5426_REG_POWER_MODE, FT5426_HIBERNATE))
		dev_warn(dev, "cannot make the sensor hibernate\n");

	return 0;
}

static int ft5426_resume(struct device *dev)
{
	struct ft5426 *ts = dev_get_drvdata(dev);

	if (ft5426_hibernates(ts))
		ft5426_start(ts);

	/* The touch that woke the system has not been read yet. */
	mutex_lock(&ts->lock);
	ts->suspended = false;
	if (ts->client->irq && device_may_wakeup(dev))
		ft5426_update_locked(ts);
	ft5426_arm_watchdog(ts);
	mutex_unlock(&ts->lock);

	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(ft5426_pm_ops, ft5426_suspend, ft5426_resume);

/* Read a report first, since a sensor that has hung is otherwise noticed only in time. */
static ssize_t state_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ft5426 *ts = dev_get_drvdata(dev);

	ft5426_update(ts);

	return sysfs_emit(buf, "%s\n", READ_ONCE(ts->reset_ms) ? "failing" : "ok");
}
static DEVICE_ATTR_RO(state);

static ssize_t bus_errors_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ft5426 *ts = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(ts->errors));
}
static DEVICE_ATTR_RO(bus_errors);

static ssize_t resets_show(struct device *dev, struct device_attribute *attr, char *buf)
{
	struct ft5426 *ts = dev_get_drvdata(dev);

	return sysfs_emit(buf, "%u\n", READ_ONCE(ts->resets));
}
static DEVICE_ATTR_RO(resets);

static struct attribute *ft5426_attrs[] = {
	&dev_attr_state.attr,
	&dev_attr_bus_errors.attr,
	&dev_attr_resets.attr,
	NULL
};
ATTRIBUTE_GROUPS(ft5426);

static const struct of_device_id ft5426_of_match[] = {
	{ .compatible = "newhaven,nhd-2.7-12864wd-ctp" },
	{}
};
MODULE_DEVICE_TABLE(of, ft5426_of_match);

static struct i2c_driver ft5426_driver = {
	.driver = {
		.name = "ft5426",
		.of_match_table = ft5426_of_match,
		.dev_groups = ft5426_groups,
		.pm = pm_sleep_ptr(&ft5426_pm_ops),
		.probe_type = PROBE_PREFER_ASYNCHRONOUS,
	},
	COMPAT_I2C_PROBE(ft5426_probe),
};
module_i2c_driver(ft5426_driver);

MODULE_AUTHOR("The nhd-oled project");
MODULE_DESCRIPTION("FocalTech FT5426 touch controller on Newhaven OLED modules");
MODULE_LICENSE("GPL");
