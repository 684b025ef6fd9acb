<?xml version="1.0"?>
<!-- The C28x for cppcheck. Sizes count chars, which have 16 bits. -->
<platform>
  <char_bit>16</char_bit>
  <default-sign>signed</default-sign>
  <sizeof>
    <bool>1</bool>
    <short>1</short>
    <int>1</int>
    <long>2</long>
    <long-long>4</long-long>
    <float>2</float>
    <double>2</double>
    <long-double>4</long-double>
    <pointer>2</pointer>
    <size_t>2</size_t>
    <wchar_t>1</wchar_t>
  </sizeof>
</platform>
