"""What the columns of price histories, holdings and tables of assets mean."""
