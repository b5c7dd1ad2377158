# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/input/touchscreen/newhaven,nhd-2.7-12864wd-ctp.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: The FocalTech FT5426 touch sensor on Newhaven's 2.7 inch OLED modules

maintainers:
  - The nhd-oled project <maintainers@nhd-oled.invalid>

allOf:
  - $ref: touchscreen.yaml#

properties:
  compatible:
    const: newhaven,nhd-2.7-12864wd-ctp

  reg:
    const: 0x38

  interrupts:
    maxItems: 1
    description: /INT, which pulses low for each report. Without it the sensor is polled.

  poll-interval:
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 1000
    default: 16
    description: Milliseconds between polls.

  reset-gpios:
    maxItems: 1
    description: /RESET. Without it the sensor cannot hibernate in system sleep.

  wakeup-source: true

  rotation:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 90, 180, 270]
    description:
      The display's rotation. It applies after the touchscreen-* properties,
      which say how the sensor lies on the glass.

  newhaven,display:
    $ref: /schemas/types.yaml#/definitions/phandle
    description: The display that the sensor lies on.

  newhaven,desktop:
    type: boolean
    description: The sensor is an input for a desktop. newhaven,no-desktop overrides this.

  newhaven,no-desktop:
    type: boolean
    description: The sensor belongs to one program, and is not an input for a desktop.

  newhaven,refresh-sec:
    maximum: 86400
    default: 60
    description:
      How often an idle sensor with an interrupt and a reset line is asked
      whether it still answers. 0 is never.

  newhaven,report-pressure:
    type: boolean
    description: The sensor's weight and area are worth reporting.

  touchscreen-size-x:
    minimum: 2
    maximum: 4096
    default: 128

  touchscreen-size-y:
    minimum: 2
    maximum: 4096
    default: 64

  touchscreen-max-pressure:
    minimum: 1
    maximum: 255

required:
  - compatible
  - reg

unevaluatedProperties: false

examples:
  - |
    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        touchscreen@38 {
            compatible = "newhaven,nhd-2.7-12864wd-ctp";
            reg = <0x38>;
            interrupt-parent = <&gpio>;
            interrupts = <4 2>;
            reset-gpios = <&gpio 17 1>;
        };
    };
