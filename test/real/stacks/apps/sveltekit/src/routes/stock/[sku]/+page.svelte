<p>in stock</p>
