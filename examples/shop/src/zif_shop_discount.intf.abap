INTERFACE zif_shop_discount PUBLIC.
  METHODS percent_for
    IMPORTING quantity      TYPE i
    RETURNING VALUE(result) TYPE i.
ENDINTERFACE.
