# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/display/newhaven,nhd-oled.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Newhaven OLED modules, and other glass with the same Solomon controllers

maintainers:
  - The nhd-oled project <maintainers@nhd-oled.invalid>

description: |
  A module is the child of an SPI or I2C bus. On an 8080 or 6800 bus made of
  GPIO lines it has data-gpios and no reg. The analogue settings are the
  controller's register fields, and their defaults depend on the module.

  The compatibles that name only a controller are for any maker's glass. They
  need panel-timing, and the properties of the bonding then default to what is
  most common for that size. With the other compatibles, these properties
  replace the module's own values.

properties:
  compatible:
    enum:
      - newhaven,nhd-1.27-12896asc3 # SSD1351, 128x96
      - newhaven,nhd-1.5-128128 # SSD1351, 128x128
      - newhaven,nhd-1.69-160128b # SSD1333, 160x128
      - newhaven,nhd-1.91-176176b # SSD1333, 176x176
      - newhaven,nhd-2.7-12864wd # SSD1322, 128x64
      - newhaven,nhd-3.12-25664 # SSD1322, 256x64
      - newhaven,nhd-ssd1322
      - newhaven,nhd-ssd1333
      - newhaven,nhd-ssd1351
      - newhaven,nhd-ssd1353
      - newhaven,nhd-ssd1362
      - newhaven,nhd-ssd1363

  reg:
    maxItems: 1

  spi-max-frequency:
    minimum: 100000

  spi-cpha: true
  spi-cpol: true

  newhaven,three-wire:
    type: boolean
    description: The module is strapped for 9-bit SPI words, with no D/C line.

  dc-gpios:
    maxItems: 1
    description: D/C, which is active for data. Several modules may share it.

  data-gpios:
    minItems: 8
    maxItems: 8
    description: D0 to D7 of a parallel bus.

  wr-gpios:
    maxItems: 1
    description: /WR of an 8080 bus. /RD is tied high.

  enable-gpios:
    maxItems: 1
    description: E of a 6800 bus. R/W is tied low.

  cs-gpios:
    maxItems: 1
    description: /CS of a parallel bus, unless it is tied low.

  reset-gpios:
    maxItems: 1
    description: /RES. Several modules may share it, if they give it the same flags.

  shutdown-gpios:
    maxItems: 1
    description: The /SHDN of the module's boost converter.

  te-gpios:
    maxItems: 1
    description:
      The controller's FR output. Large writes start as it becomes active. The
      falling edge, and so active low, is likely to be the right one.

  vdd-supply:
    description: The logic supply.

  vcc-supply:
    description: The panel supply, or the input of the module's boost converter.

  bus-clock:
    type: object
    additionalProperties: false
    description:
      A clock that the SPI or I2C host runs from, and that falls below the rate
      of the host's own clocks entry unless a consumer asks for that rate. The
      module works without it, but more slowly.
    properties:
      clocks:
        maxItems: 1
    required:
      - clocks

  panel-timing:
    type: object
    additionalProperties: false
    description:
      The size of the unrotated glass in pixels. The controller makes its own
      timing, so the other properties of such a node do not apply.
    properties:
      hactive:
        $ref: /schemas/types.yaml#/definitions/uint32
        minimum: 1
        maximum: 480
      vactive:
        $ref: /schemas/types.yaml#/definitions/uint32
        minimum: 1
        maximum: 176
    required:
      - hactive
      - vactive

  width-mm:
    maximum: 1000
    description: The width of the lit area.

  height-mm:
    maximum: 1000
    description: The height of the lit area.

  newhaven,segments-per-pixel:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [1, 2]
    description: How many of the SSD1322's segment pins drive each pixel.

  newhaven,first-column:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 175
    description:
      The column address of the leftmost pixel (15h). One address of the SSD1322
      is four segments. The glass must end inside the controller's RAM.

  newhaven,multiplex:
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 4
    maximum: 176
    description: How many lines are scanned (CAh, plus one), at least vactive.

  newhaven,display-offset:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 175
    description: What moves the scanned lines onto the glass's COM pins (A2h).

  newhaven,top-line:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 175
    description:
      Which of the scanned lines is the top row of the glass. The bottom row
      must be scanned too.

  newhaven,reverse-columns:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]
    description: 1 if column 0 is on the last segment pin (A0h, bit 1).

  newhaven,reverse-nibbles:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]
    description:
      1 if the SSD1322 takes the first nibble of a column address for its first
      segment (A0h, bit 2), or if the SSD1362 swaps each pair (A0h, bit 7).

  newhaven,reverse-scan:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]
    description: 1 if the scan runs towards COM0 (A0h, bit 4).

  newhaven,com-split:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]
    description: 1 if odd and even rows are on opposite sides of the controller (A0h, bit 5).

  newhaven,dual-com:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]
    description:
      1 if the controller drives each row from both sides (A0h, second byte). That
      allows only half of its lines, and no newhaven,com-split.

  newhaven,supply-switch:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]
    description: Which of the controller's own GPIO pins is high to turn the panel's supply on.

  rotation:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 90, 180, 270]
    description: How far the picture is turned counter-clockwise, in degrees.

  newhaven,bits-per-pixel:
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [16, 32]
    default: 32
    description: The framebuffer's depth. 16 implies newhaven,65k on a colour panel.

  newhaven,65k:
    type: boolean
    description: The panel is sent 65k colours, not 262k, whatever the framebuffer's format.

  newhaven,bgr:
    type: boolean
    description: The glass has red and blue the other way round.

  newhaven,flip-x:
    type: boolean
    description: The glass is mirrored left to right.

  newhaven,flip-y:
    type: boolean
    description: The glass is mirrored top to bottom.

  newhaven,x-offset:
    $ref: /schemas/types.yaml#/definitions/int32
    description:
      Moves the picture right on the unrotated glass, in pixels. It must stay
      inside the controller's RAM, and move by whole column addresses.

  newhaven,y-offset:
    $ref: /schemas/types.yaml#/definitions/int32
    description:
      Moves the picture down on the unrotated glass, by fewer pixels than the
      controller has rows.

  newhaven,srgb:
    type: boolean
    description: The grey levels follow a gamma of 2.2.

  newhaven,dither:
    type: boolean
    description: Levels between those of 16 greys or 65k colours are dithered.

  newhaven,desktop:
    type: boolean
    description: The panel is a screen for a desktop. newhaven,no-desktop overrides this.

  newhaven,no-desktop:
    type: boolean
    description: The panel belongs to one program, and is not a screen for a desktop.

  newhaven,keep-lit:
    type: boolean
    description:
      The module has its supplies, and stays out of reset, after the system has
      halted or powered off. It is to go on showing its last picture.

  newhaven,no-scroll:
    type: boolean
    description: The display start line must never move.

  newhaven,scroll:
    type: boolean
    description: The start line may move, though nothing shows that this works on the controller.

  newhaven,external-iref:
    type: boolean
    description:
      A resistor on the IREF pin sets the reference current, in place of the
      controller's internal one (ADh).

  newhaven,refresh-sec:
    maximum: 86400
    default: 60
    description:
      The time in which the set-up and the whole picture are sent again, to mend
      what noise has changed in the controller. 0 means never.

  newhaven,contrast:
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 4
    maximum: 255
    description: The segment current of a grey panel at full brightness (C1h).

  newhaven,clock-divider:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 15
    description: What divides the display clock (B3h, low nibble).

  newhaven,oscillator:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 15
    description: The oscillator's frequency step (B3h, high nibble).

  newhaven,phase1-period:
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 15
    description: The length of the reset phase (B1h, low nibble).

  newhaven,phase2-period:
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 15
    description:
      The length of the first pre-charge (B1h, high nibble). The default is 15 on
      the nhd-2.7-12864wd, and 14 on other glass with the SSD1322.

  newhaven,precharge-level:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 62
    description: The pre-charge voltage step (BBh).

  newhaven,second-precharge-period:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 15
    description: The length of the second pre-charge (B6h).

  newhaven,vcomh-level:
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 60
    description:
      The COM deselect voltage step (BEh). The default is 4 on the nhd-2.7-12864wd,
      and 7 on other glass with the SSD1322.

patternProperties:
  "^newhaven,contrast-[abc]$":
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 4
    maximum: 255
    description:
      The segment current of one colour at full brightness (C1h). A is red, B is
      green and C is blue. B's default is 112 on the nhd-1.5-128128, and 81 on
      other glass with the SSD1351.

required:
  - compatible

dependencies:
  spi-cpha: [spi-cpol]
  spi-cpol: [spi-cpha]
  newhaven,three-wire: [spi-max-frequency]

allOf:
  - if:
      required: [data-gpios]
    then:
      required: [dc-gpios]
      oneOf:
        - required: [wr-gpios]
        - required: [enable-gpios]
    else:
      required: [reg]

  - if:
      required: [spi-max-frequency]
    then:
      anyOf:
        - required: [dc-gpios]
        - required: ["newhaven,three-wire"]

  - if:
      properties:
        compatible:
          contains:
            enum:
              - newhaven,nhd-2.7-12864wd
              - newhaven,nhd-3.12-25664
              - newhaven,nhd-ssd1322
    then:
      properties:
        newhaven,65k: false
        newhaven,contrast-a: false
        newhaven,contrast-b: false
        newhaven,contrast-c: false

  - if:
      properties:
        compatible:
          contains:
            enum:
              - newhaven,nhd-1.27-12896asc3
              - newhaven,nhd-1.5-128128
              - newhaven,nhd-ssd1351
              - newhaven,nhd-1.69-160128b
              - newhaven,nhd-1.91-176176b
              - newhaven,nhd-ssd1333
    then:
      properties:
        newhaven,contrast: false
        newhaven,dual-com: false
        newhaven,reverse-nibbles: false
        newhaven,segments-per-pixel: false
        newhaven,second-precharge-period:
          minimum: 1

  - if:
      properties:
        compatible:
          contains:
            enum:
              - newhaven,nhd-1.69-160128b
              - newhaven,nhd-1.91-176176b
              - newhaven,nhd-ssd1333
    then:
      properties:
        newhaven,supply-switch: false
        newhaven,three-wire: false
        newhaven,clock-divider:
          maximum: 8

  - if:
      properties:
        compatible:
          contains:
            enum:
              - newhaven,nhd-2.7-12864wd
              - newhaven,nhd-3.12-25664
              - newhaven,nhd-ssd1322
              - newhaven,nhd-1.27-12896asc3
              - newhaven,nhd-1.5-128128
              - newhaven,nhd-ssd1351
    then:
      properties:
        newhaven,clock-divider:
          maximum: 10
        newhaven,phase1-period:
          minimum: 2
        newhaven,phase2-period:
          minimum: 3
        newhaven,multiplex:
          minimum: 16
          maximum: 128
        newhaven,display-offset:
          maximum: 127

  - if:
      properties:
        compatible:
          not:
            contains:
              const: newhaven,nhd-ssd1353
    then:
      properties:
        newhaven,precharge-level:
          maximum: 31
        newhaven,vcomh-level:
          maximum: 7

  - if:
      required: ["newhaven,external-iref"]
    then:
      properties:
        compatible:
          enum:
            - newhaven,nhd-ssd1362
            - newhaven,nhd-ssd1363

  - if:
      properties:
        compatible:
          const: newhaven,nhd-ssd1353
    then:
      properties:
        newhaven,contrast: false
        newhaven,dual-com: false
        newhaven,reverse-nibbles: false
        newhaven,segments-per-pixel: false
        newhaven,supply-switch: false
        newhaven,three-wire: false
        newhaven,multiplex:
          minimum: 16
          maximum: 132
        newhaven,display-offset:
          maximum: 131
        newhaven,phase2-period:
          minimum: 2
        newhaven,precharge-level:
          enum: [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30,
                 32, 34, 36, 38, 40, 42, 44, 46, 48, 50, 52, 54, 56, 58, 60, 62]
        newhaven,vcomh-level:
          enum: [0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60]

  - if:
      properties:
        compatible:
          const: newhaven,nhd-ssd1362
    then:
      properties:
        newhaven,65k: false
        newhaven,contrast-a: false
        newhaven,contrast-b: false
        newhaven,contrast-c: false
        newhaven,com-split: false
        newhaven,dual-com: false
        newhaven,segments-per-pixel: false
        newhaven,multiplex:
          maximum: 64
        newhaven,display-offset:
          maximum: 63
        newhaven,clock-divider:
          maximum: 8
        newhaven,second-precharge-period:
          minimum: 1

  - if:
      properties:
        compatible:
          const: newhaven,nhd-ssd1363
    then:
      properties:
        newhaven,65k: false
        newhaven,contrast-a: false
        newhaven,contrast-b: false
        newhaven,contrast-c: false
        newhaven,reverse-nibbles: false
        newhaven,segments-per-pixel: false
        newhaven,supply-switch: false
        newhaven,three-wire: false
        newhaven,multiplex:
          maximum: 160
        newhaven,display-offset:
          maximum: 159

  - if:
      properties:
        compatible:
          contains:
            pattern: "^newhaven,nhd-ssd"
    then:
      required: [panel-timing]

additionalProperties: false

examples:
  - |
    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        display@0 {
            compatible = "newhaven,nhd-1.27-12896asc3";
            reg = <0>;
            spi-max-frequency = <4500000>;
            dc-gpios = <&gpio 24 0>;
            reset-gpios = <&gpio 25 1>;
            rotation = <180>;

            bus-clock {
                clocks = <&firmware_clocks 4>;
            };
        };
    };
  - |
    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        display@0 {
            compatible = "newhaven,nhd-ssd1322";
            reg = <0>;
            spi-max-frequency = <10000000>;
            dc-gpios = <&gpio 24 0>;
            newhaven,first-column = <24>;
            newhaven,reverse-columns = <1>;

            panel-timing {
                hactive = <256>;
                vactive = <64>;
            };
        };
    };
