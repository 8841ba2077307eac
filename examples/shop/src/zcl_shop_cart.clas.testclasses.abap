CLASS ltd_half_price DEFINITION FINAL FOR TESTING.
  PUBLIC SECTION.
    INTERFACES zif_shop_discount.
ENDCLASS.

CLASS ltd_half_price IMPLEMENTATION.
  METHOD zif_shop_discount~percent_for.
    result = 50.
  ENDMETHOD.
ENDCLASS.

CLASS ltcl_cart DEFINITION FINAL FOR TESTING DURATION SHORT RISK LEVEL HARMLESS.
  PRIVATE SECTION.
    METHODS adds_up_discounted_lines FOR TESTING.
ENDCLASS.

CLASS ltcl_cart IMPLEMENTATION.
  METHOD adds_up_discounted_lines.
    DATA(cart) = NEW zcl_shop_cart( NEW ltd_half_price( ) ).

    cart->add( product = VALUE #( id = 'TEA' price = 4 ) quantity = 3 ).
    cart->add( product = VALUE #( id = 'POT' price = 20 ) quantity = 1 ).

    cl_abap_unit_assert=>assert_equals( act = cart->total exp = CONV zshop_price( 16 ) ).
  ENDMETHOD.
ENDCLASS.
