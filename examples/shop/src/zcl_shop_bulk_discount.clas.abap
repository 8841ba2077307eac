CLASS zcl_shop_bulk_discount DEFINITION PUBLIC FINAL CREATE PUBLIC.
  PUBLIC SECTION.
    INTERFACES zif_shop_discount.
    CONSTANTS minimum_quantity TYPE i VALUE 10.
    CONSTANTS percent TYPE i VALUE 5.
  PROTECTED SECTION.
  PRIVATE SECTION.
ENDCLASS.

CLASS zcl_shop_bulk_discount IMPLEMENTATION.
  METHOD zif_shop_discount~percent_for.
    IF quantity >= minimum_quantity.
      result = percent.
    ENDIF.
  ENDMETHOD.
ENDCLASS.
