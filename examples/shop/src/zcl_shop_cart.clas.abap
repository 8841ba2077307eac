CLASS zcl_shop_cart DEFINITION PUBLIC FINAL CREATE PUBLIC.
  PUBLIC SECTION.
    DATA total TYPE zshop_price READ-ONLY.

    METHODS constructor
      IMPORTING discount TYPE REF TO zif_shop_discount.
    METHODS add
      IMPORTING product  TYPE zshop_product
                quantity TYPE i.
  PROTECTED SECTION.
  PRIVATE SECTION.
    DATA discount TYPE REF TO zif_shop_discount.
ENDCLASS.

CLASS zcl_shop_cart IMPLEMENTATION.
  METHOD add.
    total = total + product-price * quantity * ( 100 - discount->percent_for( quantity ) ) / 100.
  ENDMETHOD.

  METHOD constructor.
    me->discount = discount.
  ENDMETHOD.
ENDCLASS.
