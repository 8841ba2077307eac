CLASS ltcl_bulk_discount DEFINITION FINAL FOR TESTING DURATION SHORT RISK LEVEL HARMLESS.
  PRIVATE SECTION.
    METHODS starts_at_the_minimum FOR TESTING.
ENDCLASS.

CLASS ltcl_bulk_discount IMPLEMENTATION.
  METHOD starts_at_the_minimum.
    DATA discount TYPE REF TO zif_shop_discount.
    discount = NEW zcl_shop_bulk_discount( ).

    cl_abap_unit_assert=>assert_equals(
      act = discount->percent_for( zcl_shop_bulk_discount=>minimum_quantity - 1 )
      exp = 0 ).
    cl_abap_unit_assert=>assert_equals(
      act = discount->percent_for( zcl_shop_bulk_discount=>minimum_quantity )
      exp = zcl_shop_bulk_discount=>percent ).
  ENDMETHOD.
ENDCLASS.
