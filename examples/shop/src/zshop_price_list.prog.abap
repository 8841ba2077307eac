REPORT zshop_price_list.

START-OF-SELECTION.
  SELECT * FROM zshop_product ORDER BY id INTO TABLE @DATA(products).

  LOOP AT products INTO DATA(product).
    DATA(cart) = NEW zcl_shop_cart( NEW zcl_shop_bulk_discount( ) ).
    cart->add( product = product quantity = zcl_shop_bulk_discount=>minimum_quantity ).
    WRITE: / product-id, product-price, cart->total.
  ENDLOOP.
