"""Tables of numbers in text files and workbooks, as benches and spreadsheets save them."""
